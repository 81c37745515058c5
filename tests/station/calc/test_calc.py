import math

import pytest

from tests.station.calc.test_worked_examples import CYCLE, cycle_file, figures, gives

HEADER = "torque_nm,time_s,speed_rpm\n"


@pytest.fixture
def duty(cli, tmp_path):
    def run(model, text, *flags, encoding="utf-8"):
        (tmp_path / "own.csv").write_text(text, encoding=encoding)
        return cli("calc", "duty", model, tmp_path / "own.csv", *flags, "--json")

    return run


def failed(result):
    return [rating["name"] for rating in result["ratings"] if rating["verdict"] == "fail"]


def test_a_strain_wave_gear_at_its_rated_point_has_its_nominal_life(duty):
    peak = ("--peak-torque", 50, "--peak-time", 0.2, "--peak-speed", 15)
    assert gives(
        duty("CSF-14-100", HEADER + "7.8,1,20\n", *peak).json,
        life_l50_h=35000,
        life_l10_h=7000,
        allowed_peaks=1000,
    )


@pytest.mark.parametrize(
    ("rows", "flags", "rating"),
    [
        ("11.1,1,10\n", (), "average_torque_nm"),
        ("5,1,10\n-29,1,0\n", (), "repeated_peak_torque_nm"),
        ("5,1,-86\n0,9,0\n", (), "max_input_speed_rpm"),
        ("5,1,36\n", (), "average_input_speed_rpm"),
        ("5,1,10\n", ("--peak-torque", 55), "momentary_peak_torque_nm"),
        ("7.8,1,20\n", ("--life", 7100), "life_l10_h"),
    ],
)
def test_each_rating_can_fail_alone(duty, rows, flags, rating):
    ran = duty("CSF-14-100", HEADER + rows, *flags)
    assert (ran.status, failed(ran.json)) == (1, [rating])


def test_a_cycle_on_its_ratings_passes(duty):
    ran = duty("CSF-14-100", HEADER + "11,0.7,35\n")
    assert (ran.status, ran.json["ratings"][0]["margin_percent"]) == (0, pytest.approx(0, abs=1e-9))


def test_the_smallest_gears_that_would_do(cli, tmp_path):
    ran = cli("calc", "duty", "HPN-14A-5", cycle_file(tmp_path), "--json")
    assert (ran.status, ran.json["smallest_gears"]) == (1, ["HPGP-20A-5", "HPN-20A-5"])


def test_without_ratings_there_is_no_pass_and_no_recommendation(cli, duty, tmp_path):
    ran = cli("calc", "duty", "HPN-40A-5", cycle_file(tmp_path), "--life", 100)
    assert ran.status == 3
    assert "lacks rated_torque_nm" in ran.out
    assert duty("HPN-32A-5", HEADER + "5000,1,10\n").json["smallest_gears"] == []


def test_no_load_gives_a_life_that_json_can_hold(duty):
    assert duty("CSF-14-100", HEADER + "0,1,10\n").json["life_l10_h"] is None


def test_a_cycle_as_a_german_spreadsheet_saves_it(duty):
    text = "Zyklus\r\nDrehmoment [Ncm];Dauer [ms];Drehzahl [1/min]\r\n4000;300;250\r\n3200;3000;500,0\r\n"
    ran = duty("HPN-20A-5", text + "2000;400;250\r\n;4000;0\r\n", encoding="utf-16")
    assert gives(ran.json, average_torque_nm=32, average_output_speed_rpm=218)


def test_durations_that_happen_to_rise_are_still_durations(duty):
    ran = duty("HPN-20A-5", HEADER + "40,0.3,250\n20,0.4,250\n32,3,500\n0,4,0\n")
    assert gives(ran.json, average_torque_nm=32, average_output_speed_rpm=218)


@pytest.mark.parametrize("start_s", [0, 1234.5])
def test_a_recorded_trace_gives_what_its_cycle_does(duty, start_s):
    samples = [(torque, speed) for torque, time, speed in CYCLE for _ in range(round(time * 100))]
    rows = "".join(f"{torque},{start_s + n / 100:.2f},{speed}\n" for n, (torque, speed) in enumerate(samples))
    assert gives(duty("HPN-20A-5", HEADER + rows).json, average_torque_nm=32, average_output_speed_rpm=218)


def test_a_real_trace(cli, shared):
    columns = ("--torque", "TORQUE:Nm", "--speed", "VELOCITY:rev/s", "--time", "TIME:ns")
    ran = cli("calc", "duty", "HPN-14A-15", shared / "data" / "cycloidal_no_load_run.csv", *columns, "--json")
    assert gives(ran.json, peak_torque_nm=38.3, average_output_speed_rpm=30)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (HEADER + "5,1,0\n", "never turns"),
        (HEADER + "5,1,10\n5,-1,10\n", "negative"),
        (HEADER + "5,1,10\n,1,10\n4,1,10\n", "row 2"),
        (HEADER + "5,1,10\n5,1,10\nhigh,1,0\n4,1,10\n", "row 3"),
        (HEADER + "1e20,1,10\n", "overload"),
        ("torque,time_s,speed_rpm\n5,1,10\n", "unit"),
        ("torque_nm,time_s\n5,1\n", "no column speed_rpm"),
        ("torque_nm,speed_rpm\n5,10\n", "no column time_s"),
        (HEADER + "".join(f"5,{n % 30},10\n" for n in range(60)), "backwards"),
    ],
)
def test_cycles_that_cannot_be_used(duty, text, complaint):
    ran = duty("CSF-14-100", text)
    assert (ran.status, ran.out) == (2, "")
    assert complaint in ran.err


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("torsion", "PMG-11A-100", "--torque", 4), {"torsion_rad": 0.8 / 770 + 2.6 / 1320 + 0.6 / 1400}),
        (("torsion", "PMG-11A-50", "--torque", "-0,5"), {"torsion_rad": -0.5 / 622}),
        (("torsion", "HPGP-20A-11-BL1", "--torque", 26), {"torsion_arcmin": 1.1 + 22.1 / 18000 * 3437.75}),
        (("efficiency", "CSF-14-100", "--torque", 3.9, "--efficiency", 75, "--correction", 0.8),
         {"load_percent": 50, "efficiency_percent": 60, "input_torque_nm": 0.065}),
        (("grease", "CSF-14-50", "--torque", 6.75, "--interval", 1e9), {"interval": 0.512e9}),
        (("grease", "CSF-14-50", "--torque", 1, "--interval", 1e9), {"interval": 1e9}),
    ],
)  # fmt: skip
def test_catalogue_gears(cli, arguments, expected):
    assert gives(cli("calc", *arguments, "--json").json, **expected)
    assert cli("calc", *arguments).status == 0


def test_resonance_against_the_application(cli):
    inertia = 770 / (2 * math.pi * 10) ** 2  # 10 Hz on K1
    arguments = ("calc", "resonance", "PMG-11A-100", "--inertia", inertia, "--application")
    assert [cli(*arguments, use).status for use in ("robot-base", "robot-wrist")] == [0, 1]
    assert "three columns" in cli(*arguments, "general").out


def test_bearing(cli):
    forces = ("--radial", 500, "--radial-arm", 40, "--axial", 300, "--axial-arm", 18, "--speed", 20)
    turning = cli("calc", "bearing", "CSF-14-100", *forces, "--json").json
    # M = 500 N × 54 mm + 300 N × 18 mm, so that Fr + 2M/dp = 1700 N.
    life = 1e6 / 1200 * (7400 / (1.5 * 1835)) ** (10 / 3)
    assert gives(turning, tilting_moment_nm=32.4, equivalent_load_n=1835, life_l10_h=life)
    assert gives(turning, static_safety=12800 / 1832, tilt_arcmin=32.4 / 8e4 * 3437.75)
    swinging = cli("calc", "bearing", "CSF-14-100", *forces, "--swing", 4, "--json").json
    assert gives(swinging, life_l10_h=life * 45)
    assert "fretting" in swinging["notes"][0]
    strict = cli("calc", "bearing", "CSF-14-100", *forces, "--safety", 7, "--life", 1e5, "--json")
    assert (strict.status, failed(strict.json)) == (1, ["static_safety", "life_l10_h"])


def test_varying_forces_wear_by_their_average_and_break_by_their_peak(cli, tmp_path):
    path = tmp_path / "forces.csv"
    path.write_text(
        "radial_n,axial_n,time_s,speed_rpm\n0,1000,1,10\n0,0,1,10\n0,20000,2,0\n", encoding="utf-8"
    )
    ran = cli("calc", "bearing", "CSF-14-100", "--cycle", path, "--json")
    assert gives(ran.json, equivalent_load_n=670 * 0.5**0.3, static_safety=12800 / 8800)
    assert ran.status == 1


def test_a_gear_without_bearing_figures_has_its_allowed_forces(cli):
    ran = cli("calc", "bearing", "HPN-14A-5", "--radial", 850, "--json")
    assert (ran.status, failed(ran.json)) == (1, ["radial_load_n"])
    assert "bearing_dynamic_load_n" in ran.json["missing"]


def test_the_relative_speed_counts_against_the_limit(cli):
    speeds = [("--wg", 9000, "--fs", 1000), ("--wg", -8000, "--fs", 1000)]
    assert [cli("calc", "differential", "CSF-14-100", *pair).status for pair in speeds] == [0, 1]


def test_a_torque_that_breaks_the_gear_fails(cli):
    assert cli("calc", "torsion", "PMG-11A-100", "--torque", 11).status == 1


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (("torsion", "PMG-14A-100", "--torque", 1), "lacks k1_nm_per_rad"),
        (("torsion", "PMG-8A-50", "--torque", 2), "lacks k3_nm_per_rad"),
        (("torsion", "HPN-14A-5", "--torque", 2), "lacks twist_arcmin"),
        (("torsion", "--torque", 2, *figures(k1=1, k2=2)), "lacks t1_nm"),
        (("torsion", "--torque", 2, *figures(k1=1, t2=1)), "lacks t1_nm"),
        (("torsion", "--torque", 9, *figures(k1=1, k2=2, k3=3, t1=5, t2=4)), "below"),
        (("torsion", "--torque", "nan"), "out of range"),
        (("torsion", "--torque", "1,500"), "1500 or as 1.500"),
        (("torsion", "--torque", 2, *figures(k1=0)), "above 0"),
        (("torsion", "--torque", 2, *figures(rated=1)), "rated_"),
        (("torsion", "PMG-8A-50", "--torque", 1, *figures(ratio=3)), "has its own"),
        (("resonance", "PMG-8A-50", "--inertia", 0), "above 0"),
        (("resonance", "PMG-8A-50", "--inertia", 1, "--application", "robot"), "robot-base"),
        (("bearing", "HPGP-20A-5", "--radial", 100), "lacks bearing_offset_mm"),
        (("bearing", "CSF-8-30", "--radial", 100, "--life", 100), "--speed"),
        (("axial-force", "HPN-14A-5", "--torque", 1), "no wave generator"),
        (("axial-force", "--torque", 1), "--figure size="),
        (("efficiency", "--torque", 1, "--efficiency", 0.8, "--correction", 1), "percent"),
        (("grease", "HPN-14A-5", "--torque", 1, "--interval", 1), "for life"),
        (("differential", "--ratio", 80, "--wg", 0), "exactly two"),
        (("differential", "--ratio", 80, "--wg", 0, "--cs", 0, "--fs", 0), "exactly two"),
        (("differential", "--wg", 0, "--cs", 0), "--ratio"),
        (("differential", "--ratio", 80, "--input", 1, "--cs", 0), "one thing"),
        (("differential", "--ratio", 80, "--input", 1, "--before", "16/0"), "counts of teeth"),
        (("differential", "--ratio", 80, "--overall", "1/0"), "input over output"),
        (("differential", "--ratio", 100, "--overall", 1, "--teeth", "16-60"), "Widen --teeth"),
    ],
)
def test_wrong_usage(cli, arguments, complaint):
    ran = cli("calc", *arguments)
    assert (ran.status, ran.out) == (2, "")
    assert complaint in ran.err
