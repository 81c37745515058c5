"""Closed forms and limiting cases. The documents' worked examples run through `station calc`."""

import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from catalogs import bearing, duty, operation, stiffness
from catalogs.errors import InputError
from catalogs.kinematics import differential, phase_per_turn_deg, reduction, usual_reduction
from catalogs.lookup import find
from catalogs.trains import Train, exact_pairs


@pytest.mark.parametrize(
    ("driven", "output", "expected"),
    [("wg", "fs", Fraction(-80)), ("wg", "cs", Fraction(81)), ("fs", "cs", Fraction(81, 80))],
)
def test_the_six_arrangements(driven, output, expected):
    assert reduction(80, driven, output) == expected
    assert reduction(80, output, driven) == 1 / expected


def test_an_arrangement_needs_two_members():
    with pytest.raises(InputError, match="both input and output"):
        reduction(80, "cs", "cs")


def test_only_a_strain_wave_gear_reverses():
    assert [usual_reduction(find(code)) for code in ("PMG-8A-72", "HPN-14A-5")] == [-72, 5]
    assert phase_per_turn_deg(100, "fs") == -3.6


@given(st.integers(30, 160), st.integers(-3000, 3000), st.integers(-3000, 3000))
def test_any_two_speeds_give_the_same_three(ratio, cs, fs):
    wg = differential(ratio, cs_rpm=cs, fs_rpm=fs).wg_rpm
    assert ratio * fs - (ratio + 1) * cs + wg == 0
    assert differential(ratio, wg_rpm=wg, cs_rpm=cs).fs_rpm == fs
    assert differential(ratio, wg_rpm=wg, fs_rpm=fs).cs_rpm == cs


@pytest.mark.parametrize("driven", ["cs", "fs"])
def test_a_train_keeps_its_power(driven):
    train = Train(100, driven, [(20, 30)], [(18, 45)])
    speeds, torques = train.speeds(600, wg_rpm=900), train.torques_nm(50)
    control = math.copysign(torques["wg"], train.adjustment_deg) * 900
    assert torques["input"] * 600 + control == pytest.approx(50 * train.output_rpm(speeds))


def test_all_the_pairs_found_are_exact_and_within_the_teeth():
    ways = exact_pairs(Train(100, "fs"), Fraction(101, 50), range(18, 61))
    assert ways[0] == ((18, 36),)
    for way in ways:
        assert math.prod(Fraction(*pair) for pair in way) == Fraction(1, 2)
        assert all(18 <= teeth <= 60 for pair in way for teeth in pair)


def test_torsion_above_the_second_knee_and_backwards():
    assert stiffness.torsion_rad(-10, 100, 1, 200, 4, 300) == pytest.approx(-(1 / 100 + 3 / 200 + 6 / 300))


def test_the_speed_to_keep_clear_of():
    inertia = 770 / (2 * math.pi * 10) ** 2  # 10 Hz on K1
    assert stiffness.resonant_speed_rpm(find("PMG-11A-100"), inertia) == pytest.approx(300)
    assert stiffness.resonant_speed_rpm(find("PMG-14A-100"), inertia) is None


def test_direction_does_not_lessen_the_duty():
    cycle = duty.Cycle([1, 1, 2], [10, -10, 0])
    assert cycle.average([1, -2, 50], 3) == pytest.approx(4.5 ** (1 / 3))
    assert cycle.average_speed_rpm == 5


def test_momentary_peaks():
    assert duty.strain_wave_peaks(100, 15, 0.2) == pytest.approx(1000)
    assert duty.strain_wave_peaks(100, 0, 0.2) == 1e4
    assert duty.planetary_peaks(100, 100) == math.inf
    assert duty.allowed_peaks(find("HPN-20A-5"), duty.Peak(257)) == 0


def test_a_mainly_axial_load_takes_the_other_factors():
    assert bearing.equivalent_load_n(bearing.Load(100, 150), 0, 50) == pytest.approx(100 + 0.45 * 150)
    assert bearing.equivalent_load_n(bearing.Load(100, 151), 0, 50) == pytest.approx(0.67 * 251)


def test_pressure_angles():
    assert [operation.pressure_angle_deg(ratio) for ratio in (30, 50, 72, 80, 160)] == [32, 30, 30, 20, 20]
