import subprocess
import sys
from xml.etree import ElementTree

import pytest

PMG = "PMG-14A-100-M"


def run(cli, model=PMG, *more, serial="A1"):
    return cli("run", model, "--serial", serial, "--sim", "--json", *more)


def codes(ran):
    return [finding["code"] for finding in ran.json["findings"]]


def test_a_good_unit_passes_and_its_record_reads_the_same(cli):
    ran = run(cli)
    record = ran.json
    assert (ran.status, record["verdict"], record["ended"], record["simulated"]) == (
        0,
        "pass",
        "completed",
        True,
    )
    running = next(m for m in record["measurements"] if m["name"] == "running_torque")
    assert running["high"] == pytest.approx(0.016 * 1.5)
    assert "27.1" in running["source"]
    assert "site policy" in running["source"]
    assert all(m["source"] for m in record["measurements"] if m["verdict"] != "unjudged")
    assert cli("records", "show", record["run"], "--json").json == record


@pytest.mark.parametrize(
    ("model", "joints"),
    [
        ("PMG-5A-50-M", ["set-screw", "motor-flange", "output-flange"]),
        ("pmg 8 72 s", ["output-flange"]),
        ("CSF-8-30-2UP-SP", ["motor-flange", "housing", "output-flange"]),
        ("HPGP-14A-11-F0-E14.20-BL1", ["motor-flange", "coupling", "housing", "output-flange"]),
        ("HPN-14A-05", ["motor-flange", "coupling", "housing"]),
    ],
)
def test_each_series_passes_with_its_joints_in_the_makers_order(cli, model, joints):
    ran = run(cli, model)
    steps = ran.json["steps"]
    assert (ran.status, [step["id"] for step in steps if step["kind"] == "joint"]) == (0, joints)
    assert any(step["kind"] == "dedoidal" for step in steps) == (not model.startswith("HP"))


@pytest.mark.parametrize(
    ("model", "fault", "status", "code"),
    [
        (PMG, "dedoidal", 1, "dedoidal"),
        (PMG, "high-friction", 1, "high-friction"),
        (PMG, "bolt-high", 1, "bolt-high"),
        (PMG, "bolt-low", 1, "bolt-low"),
        ("CSF-11-50-2UP", "mixed-set", 1, "mixed-set"),
        ("HPN-20A-5", "wrong-ratio", 1, "wrong-ratio"),
        ("HPGP-20A-11", "backlash", 1, None),
        ("PMG-8A-100-S", "soft", 1, None),
        (PMG, "sensor-frozen", 3, None),
        (PMG, "sensor-unplugged", 3, "instrument-lost"),
        (PMG, "uncoupled", 3, None),
        (PMG, "jam", 3, None),
    ],
)
def test_faults(cli, model, fault, status, code):
    ran = run(cli, model, "--fault", fault)
    assert ran.status == status
    assert code is None or code in codes(ran)
    assert ran.json["findings"][0]["action"]


@pytest.mark.parametrize("procedure", ["no-load", "differential", "run-in"])
def test_the_other_procedures_need_no_person(cli, procedure):
    assert run(cli, "CSF-14-100-2UP", "--procedure", procedure, "--unattended").status == 0


def test_a_repeated_serial_is_noticed_and_both_runs_stay(cli):
    first, second = (run(cli, PMG, "--procedure", "no-load", serial="SN[/x]") for _ in range(2))
    assert ("repeated-serial" in codes(first), "repeated-serial" in codes(second)) == (False, True)
    assert [line["serial"] for line in cli("records", "list", "--json").lines] == ["SN[/x]"] * 2


def test_a_run_that_lost_its_sensor_is_resumed_as_the_same_run(cli):
    broken = run(cli, PMG, "--fault", "sensor-unplugged").json
    assert run(cli, "PMG-14A-50-M", "--resume").status == 2
    resumed = run(cli, PMG, "--resume")
    assert (resumed.status, resumed.json["run"]) == (0, broken["run"])
    assert "set-screw" not in resumed.err
    assert run(cli, PMG, "--resume").status == 2


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ([PMG, "--serial", "A"], "either --config"),
        ([PMG, "--serial", " ", "--sim"], "serial number"),
        (["PMG-14A-101", "--serial", "A", "--sim"], "PMG-14A-100"),
        ([PMG, "--serial", "A", "--sim", "--fault", "dedoidl"], "dedoidal"),
        ([PMG, "--serial", "A", "--sim", "--procedure", "noload"], "no-load"),
        ([PMG, "--serial", "A", "--sim", "--procedure", "gone.toml"], "gone.toml"),
        ([PMG, "--serial", "A", "--sim", "--unattended"], "needs a person"),
        ([PMG, "--serial", "A", "--config", "gone.toml"], "gone.toml"),
        (["HPGP-50A-11", "--serial", "A", "--sim"], "products.toml"),
        (["HPN-40A-5", "--serial", "A", "--sim"], "rated_torque_nm"),
    ],
)
def test_wrong_use_is_refused_before_anything_is_recorded(cli, arguments, says):
    ran = cli("run", *arguments, "--json")
    assert (ran.status, ran.out) == (2, "")
    assert says in ran.err
    assert cli("records", "list", "--json").out == ""


@pytest.mark.parametrize(("faults", "counts"), [([], (0, 0)), (["--fault", "uncoupled"], (0, 1))])
def test_junit(cli, tmp_path, faults, counts):
    path = tmp_path / "out" / "junit.xml"
    run(cli, PMG, "--procedure", "no-load", "--junit", path, *faults, serial="<a&b>")
    suite = ElementTree.parse(path).find("testsuite")
    assert suite.get("name") == f"SIMULATED {PMG} <a&b>"
    verdict = suite.find("testcase[@name='verdict']")
    assert (len(verdict.findall("failure")), len(verdict.findall("error"))) == counts


def test_a_person_answers_parks_and_resumes_in_a_plain_terminal(tmp_path):
    (tmp_path / "bench.toml").write_text('[station]\nname = "b"\n[devices.tightening]\ndriver = "manual"\n')
    steps = '[[steps]]\nid = "h"\nkind = "joint"\ntitle = "H"\njoint = "housing"\n'
    (tmp_path / "p.toml").write_text(f'title = "T"\n{steps}')

    def typed(text, *more):
        command = [
            sys.executable,
            "-m",
            "station",
            "run",
            "CSF-14-100",
            "--serial",
            "A",
            "--config",
            "bench.toml",
        ]
        command += ["--procedure", "p.toml", *more]
        return subprocess.run(command, input=text, cwd=tmp_path, capture_output=True, encoding="utf-8")

    parked = typed("1\n\nwhat\n1\n:park\n")
    assert (parked.returncode, "parked" in parked.stdout) == (3, True)
    assert typed("", "--resume").returncode == 3
    resumed = typed("1\n1\n", "--resume")
    assert (resumed.returncode, resumed.stderr.count("Tighten bolt")) == (0, 2)
