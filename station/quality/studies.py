"""Each study from its data to its report."""

from collections import Counter
from dataclasses import asdict
from typing import Literal

import numpy as np

from catalogs.errors import InputError
from station.quality import charts
from station.quality.capability import capability, tolerance
from station.quality.control import RULES, Chart, Panel, Spread, chart
from station.quality.grr import POOL_ABOVE_P, Gauge, by_anova, by_range, crossed
from station.quality.readings import Origin, Readings
from station.quality.report import Listing, Report
from station.quality.yields import Yield

_ENOUGH_VALUES, _ENOUGH_SUBGROUPS = 50, 20


def yield_report(result: Yield, origin: Origin) -> Report:
    first, final = result.percent(result.first_pass), result.percent(result.passed)
    causes = [
        (
            c.cause,
            str(c.units),
            _percent(c.percent),
            _percent(c.cumulative_percent),
            ", ".join(c.measurements),
        )
        for c in result.pareto
    ]
    days = [(d.day, str(d.units), _percent(100 * d.first_pass / d.units)) for d in result.days]
    return Report(
        "First-pass yield",
        f"{result.units} units",
        origin,
        asdict(result) | {"first_pass_yield_percent": first, "final_yield_percent": final},
        {
            "First-pass yield": f"{_percent(first)} ({result.first_pass} of {result.units})",
            "Final yield": f"{_percent(final)} ({result.passed} of {result.units})",
        },
        [
            Listing("Failures", ("Cause", "Units", "Share", "Cumulative", "What failed"), causes),
            Listing("By the day of a unit's first run", ("Day", "Units", "First-pass yield"), days),
        ],
        lambda: charts.of_yield(result),
    )


def capability_report(
    readings: Readings, size: int | None, spread: Spread | None, target: float | None
) -> Report:
    labels, subgroups = readings.subgroups(size)
    control = chart(subgroups, spread=spread)
    c = capability(readings.values, control.sigma, readings.low, readings.high, target)
    remarks = [f"Only {c.n} values: mind the interval."] * (c.n < _ENOUGH_VALUES)
    if flagged := {point for point, _ in control.signals()}:
        remarks.append(
            f"Run rules flag {len(flagged)} of {len(subgroups)} points: the process may be unstable, "
            "and Cpk may flatter it. See `station quality chart`."
        )
    indices = {"Cp": c.cp, "Cpk": c.cpk, "Cpl": c.cpl, "Cpu": c.cpu, "Cpm": c.cpm, "Pp": c.pp, "Ppk": c.ppk}
    intervals = {"Cp": c.cp_interval or (), "Cpk": c.cpk_interval}
    rows = [
        (name, f"{index:.3f}", " … ".join(f"{end:.3f}" for end in intervals.get(name, ())))
        for name, index in indices.items()
        if index is not None
    ]
    return Report(
        "Process capability",
        readings.name,
        readings.origin,
        asdict(c) | {"unit": readings.unit, "stable": not flagged},
        {
            "Cpk": f"{c.cpk:.2f}",
            "Ppk": f"{c.ppk:.2f}",
            "Values": f"{c.n}, of which {c.outside} outside",
            "Lower limit": _amount(c.low, readings.unit),
            "Mean": _amount(c.mean, readings.unit),
            "Upper limit": _amount(c.high, readings.unit),
            "Sigma within": f"{_amount(c.sigma_within, readings.unit, 4)}, by {control.spread.name}",
            "Sigma overall": _amount(c.sigma_overall, readings.unit, 4),
        },
        [Listing("Indices", ("Index", "Value", "95 % interval"), rows)],
        lambda: charts.of_capability(readings, c) | charts.of_control(readings, labels, control),
        remarks,
    )


def chart_report(readings: Readings, size: int | None, spread: Spread | None, learn: int | None) -> Report:
    labels, subgroups = readings.subgroups(size)
    if learn and learn > len(subgroups):
        raise InputError(f"--learn {learn}: there are only {len(subgroups)} points. Give fewer.")
    control, learned = chart(subgroups, learn, spread), learn or len(subgroups)
    sizes = [len(group) for group in subgroups]
    usual = sizes.index(Counter(size for size in sizes if size > 1 or max(sizes) == 1).most_common(1)[0][0])
    location, scatter = _limits(control.location, usual), _limits(control.spread, usual)
    signals = control.signals()
    remarks = [f"Limits from only {learned} points are rough."] * (learned < _ENOUGH_SUBGROUPS)
    remarks += [f"Subgroups differ in size. The limits given are for {sizes[usual]}."] * (len(set(sizes)) > 1)
    limits = [
        (panel.name, *(_amount(value, readings.unit, digits) for value in values.values()))
        for panel, values, digits in ((control.location, location, 7), (control.spread, scatter, 4))
    ]
    plainest = dict(reversed(signals))  # people get one rule for each point; JSON has them all
    flagged = [
        (str(n + 1), labels[n], _amount(control.location.points[n], readings.unit), RULES[rule])
        for n, rule in sorted(plainest.items())
    ]
    return Report(
        "Control chart",
        readings.name,
        readings.origin,
        {
            "unit": readings.unit,
            "sigma_within": control.sigma,
            **location,
            "spread": {"name": control.spread.name, **scatter},
            "stable": not signals,
            "signals": [{"point": n + 1, "label": labels[n], "rule": rule} for n, rule in signals],
            "points": _points(labels, sizes, control),
        },
        {
            "Points": f"{len(subgroups)}, limits from the first {learned}",
            "Sigma within": _amount(control.sigma, readings.unit, 4),
            "Run rules": f"{len(flagged)} point(s) flagged" if signals else "no signal",
        },
        [
            Listing("Control limits", ("Chart", "Lower", "Centre", "Upper"), limits),
            Listing("Signals", ("Point", "Label", control.location.name.capitalize(), "Rule"), flagged),
        ],
        lambda: charts.of_control(readings, labels, control, learn),
        remarks,
    )


def grr_report(readings: Readings, method: Literal["anova", "range"]) -> Report:
    appraisers = readings.groupings.get("appraiser", [""] * len(readings.values))
    study = crossed(readings.groupings["part"], appraisers, readings.values)
    gauge = by_anova(study.values) if method == "anova" else by_range(study.values)
    width = tolerance(readings.low, readings.high)
    sigmas = {"ev": gauge.ev, "av": gauge.av, "grr": gauge.grr, "pv": gauge.pv, "tv": gauge.tv}
    titles = ("Repeatability, EV", "Reproducibility, AV", "Gauge, GRR", "Parts, PV", "Total, TV")
    components = [
        (
            title,
            _amount(s, readings.unit, 5),
            _percent(100 * s / gauge.tv, 2),
            _percent(width and 600 * s / width, 2),
        )
        for title, s in zip(titles, sigmas.values(), strict=True)
    ]
    anova = [
        (s.source, str(s.df), _amount(s.ss, "", 6), _amount(s.f, "", 5), "–" if s.p is None else f"{s.p:.3f}")
        for s in gauge.anova
    ]
    pooled = any(s.source == "interaction" and (s.p or 0) > POOL_ABOVE_P for s in gauge.anova)
    remarks = ["The interaction is likely chance, and is pooled with the equipment."] * pooled
    remarks += ["With one appraiser there is no reproducibility to find."] * (len(study.appraisers) == 1)
    shape = dict(zip(("parts", "appraisers", "trials"), study.values.shape, strict=True))
    return Report(
        "Gauge R&R",
        readings.name,
        readings.origin,
        {
            "method": method,
            **shape,
            "unit": readings.unit,
            **sigmas,
            "percent_grr": gauge.percent_grr,
            "percent_tolerance": width and 600 * gauge.grr / width,
            "ndc": gauge.ndc,
            "anova": [asdict(source) for source in gauge.anova],
        },
        {
            "% GRR": f"{_percent(gauge.percent_grr, 2)}: {_aiag_guide(gauge)}",
            "Distinct categories": f"{gauge.ndc} (5 or more are wanted)",
            "Study": " × ".join(f"{count} {name}" for name, count in shape.items()),
            "Method": "ANOVA" if method == "anova" else "average and range",
        },
        [
            Listing("Variation", ("Source", "Sigma", "Of total", "6 sigma, of tolerance"), components),
            Listing("Analysis of variance", ("Source", "df", "Sum of squares", "F", "p"), anova),
        ],
        lambda: charts.of_gauge(readings, study, gauge),
        remarks,
    )


def _aiag_guide(gauge: Gauge) -> str:
    if gauge.percent_grr < 10:
        return "acceptable"
    return "may be acceptable" if gauge.percent_grr <= 30 else "not acceptable"


def _limits(panel: Panel, point: int) -> dict[str, float]:
    return {
        "lcl": float(panel.low[point]),
        "centre": float(panel.centre[point]),
        "ucl": float(panel.high[point]),
    }


def _points(labels: list[str], sizes: list[int], control: Chart) -> list[dict[str, object]]:
    return [
        {
            "label": label,
            "n": size,
            "value": float(value),
            "spread": None if np.isnan(spread) else float(spread),
        }
        for label, size, value, spread in zip(
            labels, sizes, control.location.points, control.spread.points, strict=True
        )
    ]


def _amount(value: float | None, unit: str, digits: int = 7) -> str:
    return "–" if value is None else f"{value:.{digits}g} {unit}".rstrip()


def _percent(value: float | None, decimals: int = 1) -> str:
    return "–" if value is None else f"{value:.{decimals}f} %"
