"""A signal against the input's angle: its mean, its orders 1 and 2, and what is left over.

The record is cut into segments of a few turns, each fitted by least squares with its own offset and
slope. So neither drift, nor uneven sampling, nor a fractional number of turns leaks into an order.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from procedures.analysis.signals import COVERAGE, Array, Estimate, Mask, excerpt, quantum, scattered, spread

_SEGMENT_TURNS = 3
_SEGMENT_ROWS = 512
_MOST_ROWS = 60_000  # a longer record is stood for by segments from all over it
_SPEED_FACTORS = np.linspace(0.85, 1.15, 61)
_BURSTS = 0.06  # more high readings than this share are the gear's doing, and no spikes


@dataclass(frozen=True)
class Ripple:
    mean: Estimate
    orders: tuple[Estimate, ...]  # zero to peak; empty where they were not fitted
    residual: float  # rms about the fit
    misfit: float  # the same in the typical segment, which a run-up does not move
    rise: float  # the level of the record's highest eighth over its usual level, beyond noise
    rejected: float  # the share of samples set aside as spikes or dropouts
    kept: Array  # the others


def coverage(turns: Array) -> tuple[float, float]:
    """The turns that were really sampled, gaps left out, and the distinct angles in each of them."""
    steps = np.diff(turns)
    counted = np.abs(steps, out=steps) > 0
    if not counted.any():
        return 0.0, 0.0
    counted &= steps <= max(6 * float(np.quantile(excerpt(steps[counted]), 0.75)), 0.25)
    seen, count = min(float(steps.sum(where=counted)), float(np.ptp(turns))), int(counted.sum())
    return seen * (1 + 1 / count), count / seen


def widest_gap(turns: Array) -> float:
    """The largest part of a turn in which no sample ever fell."""
    phases = np.sort(scattered(turns) % 1)
    return float(np.diff(phases, append=phases[0] + 1).max())


def fit(turns: Array | None, values: Array, *, timed: bool = False, magnitude: bool = False) -> Ripple:
    """Without `turns`, only the level is fitted.

    `timed` says that the turns come from a nominal speed, which may be some per cent off.
    `magnitude` is for a torque or current, whose frequent high readings are real.
    """
    revolutions, per_turn = (0.0, 0.0) if turns is None else coverage(turns)
    segments = len(values) // 64 if turns is None else int(revolutions // _SEGMENT_TURNS)
    rows = _segments(len(values), max(segments, 1))
    centre = float(np.median(values[rows]))
    y, x = values[rows] - centre, rows.astype(float) if turns is None else turns[rows]
    usual = np.abs(y) <= 8 * float(np.quantile(np.abs(y), 0.7))
    if timed and turns is not None:
        x = x * _speed_factor(x, y, usual)
    # Within a single turn, a slope cannot be told from order 1.
    design = _design(x, orders=turns is not None, slope=turns is None or revolutions > 1.5)
    keep, floor = usual, 2 * quantum(values) + 0.02 * spread(y.ravel())
    for _ in range(3):
        residual = _solve(design, y, keep)[1]
        keep = np.abs(residual) <= max(7 * float(np.quantile(np.abs(residual), 0.6)), floor)
    if turns is not None:
        keep |= _recurring(x, ~keep, per_turn)
    by_chance = _BURSTS * y.size + 2 * math.sqrt(_BURSTS * y.size)
    if magnitude and np.sum(high := ~keep & (residual > 0)) > by_chance:
        keep |= high
    terms, residual, inverse = _solve(design, y, keep)

    counts = keep.sum(axis=1)
    full = counts >= 0.5 * counts.max()
    levels, residual = centre + terms[full, 0], np.where(keep, residual, 0.0)
    freedom = max(int(counts.sum()) - terms.size, 1)
    rms = math.sqrt(float(np.sum(residual**2)) / freedom)
    error = rms * _persistence(residual.ravel())
    between = float(np.std(levels)) / math.sqrt(len(levels))
    orders = tuple(
        _amplitude(
            terms[full, 2 * order - 1 : 2 * order + 1],
            rms**2 * inverse[full, 2 * order, 2 * order],
            order * x[full].mean(axis=1) if timed else None,
            0.8 if magnitude else 0.97,  # a torque has lines close beside its orders, which beat with them
        )
        for order in ((1, 2) if turns is not None else ())
    )
    return Ripple(
        mean=Estimate(float(levels.mean()), COVERAGE * max(error / math.sqrt(counts.sum()), between)),
        orders=orders,
        residual=rms,
        misfit=math.sqrt(float(np.median(np.sum(residual[full] ** 2, axis=1) / counts[full]))),
        rise=_rise(levels, 3 * error * math.sqrt(8 / counts.sum())),
        rejected=1 - float(keep.mean()),
        kept=centre + y[keep],
    )


def _segments(count: int, wanted: int) -> NDArray[np.intp]:
    """Row numbers, one line for each segment. Thinned at random, so that no order can alias."""
    length = count // wanted
    offsets = np.arange(length)
    if length > _SEGMENT_ROWS:
        share = min(length, max(_SEGMENT_ROWS, _MOST_ROWS // wanted))
        offsets = ((np.arange(share) + np.random.default_rng(0).random(share)) * length / share).astype(int)
    starts = np.linspace(0, count - length, min(wanted, max(_MOST_ROWS // len(offsets), 1)))
    rows: NDArray[np.intp] = starts.astype(np.intp)[:, None] + offsets
    return rows


def _design(x: Array, *, orders: bool, slope: bool) -> Array:
    columns = [np.ones_like(x)]
    if orders:
        cos, sin = np.cos(2 * np.pi * (x % 1)), np.sin(2 * np.pi * (x % 1))
        columns += [cos, sin, cos * cos - sin * sin, 2 * sin * cos]
    if slope:
        about = x - x.mean(axis=1, keepdims=True)
        columns.append(about / np.maximum(np.abs(about).max(axis=1, keepdims=True), 1e-12))
    return np.stack(columns, axis=1)


def _solve(design: Array, y: Array, keep: Mask) -> tuple[Array, Array, Array]:
    """Each segment's terms, the residuals of all samples, and the inverse normal matrices."""
    weighted = design * keep[:, None, :]
    ridge = 1e-9 * y.shape[1] * np.eye(design.shape[1])  # a segment that is all dropout stays solvable
    inverse = np.linalg.inv(weighted @ design.transpose(0, 2, 1) + ridge)
    terms = (inverse @ (weighted @ y[:, :, None]))[:, :, 0]
    return terms, y - (terms[:, None, :] @ design)[:, 0], inverse


def _speed_factor(x: Array, y: Array, keep: Mask) -> float:
    """The correction of the nominal speed under which orders 1 and 2 explain the most."""
    some = np.unique(np.linspace(0, len(x) - 1, 8).astype(int))
    few = np.random.default_rng(0).permutation(x.shape[1])[:256]
    x, y, keep = (a[some][:, few] for a in (x, y, keep))
    misfits = [
        np.sum(np.abs(_solve(_design(x * factor, orders=True, slope=True), y, keep)[1])[keep])
        for factor in _SPEED_FACTORS
    ]
    return float(_SPEED_FACTORS[np.argmin(misfits)])


def _recurring(x: Array, odd: Mask, per_turn: float) -> Mask:
    """Odd samples that come back at the same angle in most turns: a tight spot, and no spikes."""
    size = int(np.clip(per_turn / 1.5, 4, 128))
    bins = (x % 1 * size).astype(int) % size
    odd_ones = np.bincount(bins[odd], minlength=size)
    recurs = (odd_ones > 1) & (odd_ones > 0.6 * np.bincount(bins.ravel(), minlength=size))
    real: Mask = odd & recurs[bins]
    return real


def _persistence(residual: Array) -> float:
    """By how much less the samples tell for being like their neighbours."""
    power = float(residual @ residual)
    likeness = min(max(float(residual[1:] @ residual[:-1]) / power, 0.0), 0.8) if power else 0.0
    return math.sqrt((1 + likeness) / (1 - likeness))


def _rise(levels: Array, margin: float) -> float:
    highest = max(float(part.mean()) for part in np.array_split(levels, min(8, len(levels))))
    middle = abs(float(np.median(levels)))
    return (highest - margin) / middle if middle else 1.0


def _amplitude(pairs: Array, variances: Array, cycles: Array | None, least_coherence: float) -> Estimate:
    """The segments are added in phase, unless the phase wanders so that the order would cancel itself.

    `cycles` says where the segments lie, if the speed is known only roughly.
    """
    phasors = (pairs[:, 0] + 1j * pairs[:, 1]) * (weights := 1 / (variances + 1e-300)) / weights.sum()
    in_phase = float(abs(phasors.sum()))
    if cycles is not None:
        step = 0.1 / (float(np.ptp(cycles)) + 1)
        slips = step * np.arange(-(count := min(int(0.04 / step), 250)), count + 1)
        in_phase = float(np.abs(np.exp(2j * np.pi * slips[:, None] * cycles) @ phasors).max())
    variance = float(np.median(variances))
    local = math.sqrt(max(float(np.median(np.sum(pairs**2, axis=1))) - variance, 0.0))
    wanders = in_phase < least_coherence * local and local**2 > 4 * variance
    scatter = max(variance, float(np.var(np.hypot(pairs[:, 0], pairs[:, 1]))))
    return Estimate(local if wanders else in_phase, COVERAGE * math.sqrt(scatter / len(pairs)))
