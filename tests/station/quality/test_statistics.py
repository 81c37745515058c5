import math

import numpy as np
import pytest
from pytest import approx

from station.quality.control import Chart, Panel, chart
from station.quality.distributions import f_tail, range_moments, stdev_moments
from station.quality.grr import by_anova, by_range


@pytest.mark.parametrize(
    ("size", "d2", "d3", "c4"),
    [
        (2, 1.128, 0.853, 0.7979),
        (5, 2.326, 0.864, 0.9400),
        (10, 3.078, 0.797, 0.9727),
        (25, 3.931, 0.708, 0.9896),
    ],
)
def test_the_handbook_constants(size, d2, d3, c4):
    assert range_moments(size) == approx((d2, d3), abs=6e-4)
    assert stdev_moments(size)[0] == approx(c4, abs=5e-5)


@pytest.mark.parametrize(
    ("f", "above", "below", "p"),
    [(161.45, 1, 1, 0.05), (3.3258, 5, 10, 0.05), (2.1978, 20, 60, 0.01), (1, 5000, 5000, 0.5), (0, 3, 4, 1)],
)
def test_the_f_table(f, above, below, p):
    assert f_tail(f, above, below) == approx(p, rel=1e-3)


def signals(scores):
    points = np.array(scores, dtype=float)
    ones = np.ones(len(points))
    calm = Panel("range", ones, ones, 0 * ones, 2 * ones)
    return Chart(0.0, 1.0, Panel("value", points, 0 * ones, -3 * ones, 3 * ones), calm).signals()


@pytest.mark.parametrize(
    ("rule", "scores"),
    [
        ("beyond-limit", [0, 3.1]),
        ("two-of-three", [2.1, 0, 2.1]),
        ("four-of-five", [1.1, 1.1, -0.5, 1.1, 1.1]),
        ("shift", [0.1] * 8),
        ("trend", [-0.3, -0.2, -0.1, 0.1, 0.2, 0.3]),
    ],
)
def test_each_run_rule_fires_at_its_last_point_and_on_either_side(rule, scores):
    for side in (scores, [-score for score in scores]):
        assert signals(side) == [(len(scores) - 1, rule)]
        assert signals(side[:-1]) == []


@pytest.mark.parametrize(
    "scores", [[2.1, 0, -2.1], [2.1, 0, 0, 2.1], [0.0] * 9, [3.0], [-0.3, -0.2, -0.2, 0, 0.1, 0.2]]
)
def test_near_misses_are_no_signal(scores):
    assert signals(scores) == []


def test_single_values_go_by_their_moving_range():
    result = chart([np.array([value]) for value in (1.0, 3, 2, 5)])
    assert result.sigma == approx(2 / 1.128)
    assert result.spread.high[1] == approx(3.267 * 2, rel=1e-3)


def test_subgroups_of_different_sizes_each_have_their_limits():
    result = chart([np.array([0, 1.128]), np.array([0, 1, 1, 2.059]), np.array([1.0])])
    assert result.sigma == approx(1)
    assert result.location.high - result.mean == approx([3 / math.sqrt(2), 1.5, 3])


def test_a_sudden_scatter_is_a_signal():
    assert chart([np.array([-1.0, 1])] * 20 + [np.array([-9.0, 9])]).signals() == [(20, "spread")]


def test_a_real_interaction_counts_as_reproducibility():
    # Mean squares: parts 200, appraisers 0, interaction 8, equipment 0.02.
    cells = np.array([[-5 + 1, -5 - 1], [5 - 1, 5 + 1]])
    gauge = by_anova(cells[:, :, None] + np.array([-0.1, 0.1]))
    assert (gauge.ev**2, gauge.av**2, gauge.pv**2) == approx((0.02, (8 - 0.02) / 2, (200 - 8) / 4))


@pytest.mark.parametrize("method", [by_anova, by_range])
@pytest.mark.parametrize("appraisers", [1, 60])
def test_both_methods_find_the_sigmas_that_made_the_data(method, appraisers):
    random = np.random.default_rng(1)
    parts, people = random.normal(0, 2, (200, 1, 1)), random.normal(0, 0.5, (1, appraisers, 1))
    gauge = method(1e6 + parts + people + random.normal(0, 0.2, (200, appraisers, 3)))
    assert (gauge.ev, gauge.av, gauge.pv) == approx((0.2, 0.5 * (appraisers > 1), 2), rel=0.2)
