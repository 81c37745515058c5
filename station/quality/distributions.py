"""The constants of control charts for any subgroup size, and the tail of the F distribution."""

import math
from functools import cache
from statistics import NormalDist

import numpy as np

_STEP = 0.02  # of the integration, in standard deviations


@cache
def range_moments(size: int) -> tuple[float, float]:
    """d2 and d3: the mean and standard deviation of the range of `size` standard normal values."""
    below = np.array([NormalDist().cdf(x) for x in np.arange(-7, 7, _STEP)])
    low, high = below[:, None], below[None, :]
    # The chance that the values reach below one point and above another (Tippett).
    spanning = np.triu(1 - high**size - (1 - low) ** size + (high - low) ** size)
    mean = float(spanning.trace()) * _STEP
    # The sixth is the trapezoid rule's known error where the two points meet (Euler and Maclaurin).
    mean_square = float(2 * spanning.sum() - spanning.trace() - 1 / 6) * _STEP**2
    return mean, math.sqrt(mean_square - mean**2)


def stdev_moments(size: int) -> tuple[float, float]:
    """c4, and the standard deviation, of the sample standard deviation of standard normal values."""
    c4 = math.sqrt(2 / (size - 1)) * math.exp(math.lgamma(size / 2) - math.lgamma((size - 1) / 2))
    return c4, math.sqrt(1 - c4**2)


def chi_square_share(z: float, freedom: int) -> float:
    """The chi-square quantile at this normal score, over its degrees of freedom (Wilson and Hilferty)."""
    spread = 2 / (9 * freedom)
    return max(1 - spread + z * math.sqrt(spread), 0) ** 3


def f_tail(f: float, freedom_above: int, freedom_below: int) -> float:
    """The chance of an F ratio at least this large."""
    return _beta(freedom_below / (freedom_below + freedom_above * f), freedom_below / 2, freedom_above / 2)


def _beta(x: float, a: float, b: float) -> float:
    """The regularised incomplete beta function, by its hypergeometric series (DLMF 8.17.8)."""
    if x <= 0:
        return 0.0
    if x > (a + 1) / (a + b + 2):  # the series converges quickly only on this side of the mean
        return 1 - _beta(1 - x, b, a)
    total, term, n = 1.0, 1.0, 0
    while term > 1e-15 * total:
        term *= x * (a + b + n) / (a + 1 + n)
        total, n = total + term, n + 1
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    return total / a * math.exp(a * math.log(x) + b * math.log1p(-x) - log_beta)
