"""The worked examples of the maker's documents. They round between steps, hence 1.5 %."""

import pytest

CYCLE = [(40, 0.3, 250), (32, 3, 500), (20, 0.4, 250), (0, 4, 0)]


def figures(**values):
    return [word for name, value in values.items() for word in ("--figure", f"{name}={value}")]


def gives(result, **expected):
    return {key: result[key] for key in expected} == pytest.approx(expected, rel=0.015)


def cycle_file(folder, speed_factor=1.0):
    path = folder / "cycle.csv"
    rows = "".join(f"{torque},{time},{speed * speed_factor}\n" for torque, time, speed in CYCLE)
    path.write_text("torque_nm,time_s,speed_rpm\n" + rows, encoding="utf-8")
    return path


def test_hpn_duty(cli, tmp_path):
    ran = cli("calc", "duty", "HPN-20A-5", cycle_file(tmp_path), "--peak-torque", 200, "--json")
    assert (ran.status, ran.json["verdict"]) == (0, "pass")
    assert gives(ran.json, average_torque_nm=32, average_output_speed_rpm=218, average_input_speed_rpm=1090)
    assert gives(ran.json, allowed_peaks=3.09e6, life_l10_h=1_167_324)


def test_planetary_duty(cli, tmp_path):
    given = figures(ratio=11, rated_torque=20, repeated_peak=100, nominal_life=20000, rated_input_speed=3000)
    ran = cli("calc", "duty", "planetary", cycle_file(tmp_path, 0.5), "--peak-torque", 200, *given, "--json")
    assert gives(ran.json, average_output_speed_rpm=109, average_input_speed_rpm=1199)
    assert gives(ran.json, allowed_peaks=316_227, life_l10_h=10_445)


@pytest.mark.parametrize(
    ("torque", "given", "angle"),
    [
        (60, figures(t1=29, t2=108, k1=6.7e4, k2=1.1e5), 7.15e-4),
        (2.9, figures(t1=14, k1=3.1e4, k2=5.0e4), 9.4e-5),
        (39, figures(t1=14, k1=3.1e4, k2=5.0e4), 9.4e-4),
    ],
)
def test_torsion(cli, torque, given, angle):
    assert gives(cli("calc", "torsion", "--torque", torque, *given, "--json").json, torsion_rad=angle)


def test_resonance(cli):
    soft, stiff = (
        cli("calc", "resonance", "--inertia", 7, *figures(k1=k1), "--json") for k1 in (1.3e5, 2.5e5)
    )
    assert gives(soft.json, frequency_hz=22)
    assert gives(stiff.json, frequency_hz=30, input_speed_rpm=900)


def test_axial_force(cli):
    ran = cli("calc", "axial-force", "--torque", 382, *figures(size=32, ratio=50), "--json")
    assert gives(ran.json, axial_force_n=380)


@pytest.mark.parametrize(("fs", "wg"), [(800, 800), (824, -1120), (784, 2080), (810, 0)])
def test_differential(cli, fs, wg):
    ran = cli("calc", "differential", "--ratio", 80, "--cs", 800, "--fs", fs, "--json")
    assert gives(ran.json, wg_rpm=wg, cs_rpm=800, fs_rpm=fs)


def test_relative_speed(cli):
    ran = cli("calc", "differential", "--ratio", 100, "--fs", 500, "--cs", 470, "--json")
    assert gives(ran.json, wg_rpm=-2530, relative_rpm=3030)


def test_one_to_one_train(cli):
    differential = ("calc", "differential", "--ratio", 80, "--json")
    assert ["26/27", "40/39"] in cli(*differential, "--overall", 1).json["pairs"]
    assert (
        cli(*differential, "--input", 100, "--before", "26/27", "--after", "40/39").json["overall_ratio"] == 1
    )


def test_print_rollers(cli):
    differential = ("calc", "differential", "--ratio", 80, "--driven", "cs", "--json")
    assert cli(*differential, "--overall", "500/120").json["pairs"][0] == ["16/30", "16/36"]
    stages = ("--before", "16/30", "--after", "16/36")
    train = cli(*differential, "--input", 500, *stages, "--torque", 70, "--circumference", 500).json
    assert gives(train, cs_rpm=267, fs_rpm=270, output_rpm=120, input_torque_nm=16.8)
    assert gives(train, adjustment_deg=2, adjustment_mm=2.8, wg_torque_nm=0.39)
