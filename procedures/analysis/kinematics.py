"""One shaft's angle against another's: ratio, transmission error, repeatability, the differential."""

import math
from collections.abc import Sequence

import numpy as np

from procedures.analysis.signals import COVERAGE, Array, Estimate, despiked, line, smoothed


def ratio(input_deg: Array, output_deg: Array) -> Estimate:
    """Input turns for each output turn; negative where the output turns the other way."""
    return Estimate(1.0).over(line(input_deg, despiked(output_deg))[0])


def exact_ratio(fitted: float, nominal: float) -> float:
    """The ratio of the tooth counts, where the fit agrees with one. A slow error tilts a fit a little."""
    for candidate in (math.copysign(nominal, fitted), float(round(fitted))):
        if abs(candidate / fitted - 1) < 0.001:
            return candidate
    return fitted


def transmission_error(input_deg: Array, output_deg: Array, signed_ratio: float) -> Array:
    """The output's lead over where it should be, about its mean, in arcmin."""
    error = 60 * (output_deg - input_deg / signed_ratio)
    return error - float(error.mean())


def span(error: Array, per_turn: float) -> Estimate:
    """Peak to peak. A dense record is cleared of glitches and noise, which would count as error."""
    if per_turn < 16:
        return Estimate(float(np.ptp(error)))
    error = despiked(error)
    widest = int(min(per_turn, len(error)) / 24)
    error, sigma = smoothed(error, 0.002 * float(np.ptp(error)), widest)
    return Estimate(float(np.ptp(error[widest : len(error) - widest])), 2 * COVERAGE * sigma)


def repeatability(approaches: Array) -> Estimate:
    """Half the spread. The range of n normal readings itself scatters by about 0.8 standard deviations."""
    return Estimate(float(np.ptp(approaches)) / 2, COVERAGE * 0.8 * float(np.std(approaches, ddof=1)) / 2)


def control_gain(speeds: Sequence[tuple[Estimate, Estimate, Estimate]]) -> Estimate:
    """Output turns for each control turn, from the speeds of main input, control input and output."""
    inputs = np.array([[main.value, control.value] for main, control, _ in speeds])
    if not np.isfinite(inputs).all() or np.linalg.matrix_rank(inputs) < 2:
        return Estimate(math.nan)
    weights = np.linalg.pinv(inputs)[1]
    outputs = np.array([[output.value, output.uncertainty] for _, _, output in speeds])
    return Estimate(float(weights @ outputs[:, 0]), float(np.linalg.norm(weights * outputs[:, 1])))
