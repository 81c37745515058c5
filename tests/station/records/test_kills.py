from benchmarks.kills import soak


def test_killed_runs_lose_nothing_and_resume_to_a_pass(tmp_path):
    assert soak(tmp_path / "data", kills=3) == []
