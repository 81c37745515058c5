import numpy as np
from pytest import approx

from procedures.analysis.signals import Estimate, clipped, despiked, held, line, noise

SINE = np.sin(np.arange(4000) / 9.1)
HISS = np.random.default_rng(0).normal(0, 0.01, 4000)


def test_noise_is_told_from_the_signal():
    assert noise(SINE + HISS) == approx(0.01, rel=0.06)
    assert noise(SINE) < 1e-4


def test_a_line_and_its_uncertainty_as_in_the_textbook():
    slope, at_zero = line(np.array([1.0, 2, 3, 4]), np.array([6.0, 5, 7, 10]))
    assert (slope.value, at_zero.value) == approx((1.4, 3.5))
    assert slope.uncertainty == approx(2 * (4.2 / 2 / 5) ** 0.5)


def test_relative_uncertainties_of_a_quotient_add_in_squares():
    quotient = Estimate(10, 0.3).over(Estimate(5, 0.2))
    assert (quotient.value, quotient.uncertainty) == approx((2, 2 * 0.05))


def test_a_glitch_goes_and_a_ramps_peak_stays():
    ramp = np.concatenate([np.arange(50.0), np.full(20, 30.0)])
    spiked = ramp.copy()
    spiked[20] = 500
    assert despiked(ramp) == approx(ramp)
    assert despiked(spiked) == approx(ramp, abs=1)


def test_a_coarse_sine_is_neither_clipped_nor_frozen():
    coarse = np.round(SINE, 1)
    assert not clipped(coarse) and not held(coarse).any()
    assert clipped(np.minimum(SINE + HISS, 0.8))


def test_glitches_do_not_bring_a_frozen_sensor_to_life():
    values = 1 + HISS[:60]
    values[12:] = values[12]
    values[18::6] = 5
    assert held(values)[12:].all() and not held(values)[:12].any()
