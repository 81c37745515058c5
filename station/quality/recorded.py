"""Quality data from the records. Simulated and real runs never meet here: a query names one kind."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from catalogs.errors import InputError
from procedures.journal import StepDone
from procedures.record import Record
from procedures.results import Measurement, Verdict
from procedures.tables import suggest
from station.quality.readings import Origin, Readings
from station.quality.yields import Trial, causes_of, unfinished_note
from station.records.reader import Reader
from station.records.search import Query, Summary, summarise

GROUPINGS = ("run", "serial", "day", "operator", "bench")


class _Reading(NamedTuple):
    run: Summary
    measurement: Measurement


def readings(
    source: Reader, query: Query, value: str, groupings: Mapping[str, str], *, retests: bool
) -> Readings:
    """`value` is NAME or STEP.NAME, with * for any text.

    A process is shown by each unit's first valid reading, since rework and retests would flatter it.
    A gauge study lives on `retests`.
    """
    for role, name in groupings.items():
        if name not in GROUPINGS:
            raise InputError(f"--{role} {name}: the records have no such column. {suggest(name, GROUPINGS)}")
    found, left_out = _collect(source, query, value)
    if not retests:
        first_runs = {_unit(r.run): r.run.run for r in reversed(found)}
        kept = [r for r in found if first_runs[_unit(r.run)] == r.run.run]
        left_out["reading(s) of retests"], found = len(found) - len(kept), kept
    _check_alike(found, value, query)
    newest = found[-1].measurement
    notes = [f"Left out: {count} {what}." for what, count in left_out.items() if count]
    if len({(r.measurement.low, r.measurement.high) for r in found}) > 1:
        notes.append(
            "The limits changed among these runs. Those of the newest stand, unless you give others."
        )
    return Readings(
        _origin(source, query, notes),
        f"{value} of {query.model or found[-1].run.model}",
        newest.unit,
        np.array([r.measurement.value for r in found]),
        [r.run.serial for r in found],
        {role: [_column(r.run, name) for r in found] for role, name in groupings.items()},
        newest.low or None,  # a runout cannot fall below 0, so that is a bound and no limit
        newest.high,
    )


def trials(source: Reader, query: Query) -> tuple[list[Trial], Origin]:
    """All the runs of the units whose first run the query finds, so that no retest counts as a first try."""
    chosen = {summary.run for summary in source.search(query)}
    units: dict[tuple[str, str], list[Summary]] = defaultdict(list)
    for summary in source.search(replace(query, since=None, until=None, operator=None)):
        units[_unit(summary)].append(summary)
    found: list[Trial] = []
    unfinished = 0
    for runs in (runs for runs in units.values() if any(run.run in chosen for run in runs)):
        tried = [(run, _trial(source, run)) for run in reversed(runs)]
        decided = [(run, trial) for run, trial in tried if trial]
        unfinished += sum(run.run in chosen for run, trial in tried if not trial)
        if decided and decided[0][0].run in chosen:
            found += [trial for _, trial in decided]
    notes = unfinished_note(unfinished)
    if not chosen:
        notes.append(_none_found(source, query))
    return found, _origin(source, query, notes)


def _collect(source: Reader, query: Query, value: str) -> tuple[list[_Reading], Counter[str]]:
    """Oldest first."""
    step, _, name = value.lower().rpartition(".")
    found: list[_Reading] = []
    left_out, seen = Counter[str](), set()
    for record in source.records(query):
        summary, first = summarise(record), dict[tuple[str, str], Measurement]()
        for at, m in _measurements(record):
            seen.add(m.name)
            if fnmatchcase(m.name.lower(), name) and fnmatchcase(at, step or "*"):
                if m.value is None or m.verdict is Verdict.INCONCLUSIVE:
                    left_out["inconclusive reading(s)"] += 1
                else:
                    first.setdefault((at, m.name), replace(m, step=at))
        found += [_Reading(summary, m) for m in reversed(first.values())]
    if not seen:
        raise InputError(_none_found(source, query))
    if not found:
        raise InputError(
            f"{source.where}: these runs have no valid reading of {value}. {suggest(name, seen)}"
        )
    return found[::-1], left_out


def _check_alike(found: list[_Reading], value: str, query: Query) -> None:
    """Figures of different things, pooled, describe none of them."""
    limits = {(r.run.model, r.measurement.name): (r.measurement.low, r.measurement.high) for r in found}
    models, differ = sorted({model for model, _ in limits}), len(set(limits.values())) > 1
    if len(models) > 1 and (differ or not query.model):
        raise InputError(f"These runs are of several models. Choose with --model: {', '.join(models[:12])}.")
    names = sorted({f"{r.measurement.step}.{r.measurement.name}" for r in found})
    if differ or len({(r.measurement.step, r.measurement.unit) for r in found}) > 1:
        raise InputError(f"{value} fits several measurements. Choose with --value: {', '.join(names[:12])}.")


def _measurements(record: Record) -> Iterator[tuple[str, Measurement]]:
    """Those of every attempt, with their step."""
    for entry in record.entries:
        if isinstance(entry, StepDone):
            yield from ((entry.step, measurement) for measurement in entry.measurements)


def _trial(source: Reader, run: Summary) -> Trial | None:
    """None for a run that broke off, or is parked, before anything was found wrong with the unit."""
    trial = Trial(_unit(run), run.procedure, run.verdict is Verdict.PASS, run.first_pass, _column(run, "day"))
    if run.first_pass:
        return trial
    record = source.load(run.run)
    failed = [
        (step, m.name)
        for step, m in _measurements(record)
        if m.verdict is Verdict.FAIL and record.steps[step].plan.required
    ]
    if not failed and run.ended != "completed":
        return None
    unsettled = [name for name, s in record.steps.items() if s.status == "inconclusive" or s.deviation]
    return replace(trial, causes=causes_of(failed, unsettled + [rework.step for rework in record.reworks]))


def _unit(run: Summary) -> tuple[str, str]:
    return run.model, run.serial


def _column(run: Summary, name: str) -> str:
    return run.started.astimezone().date().isoformat() if name == "day" else str(getattr(run, name))


def _origin(source: Reader, query: Query, notes: list[str]) -> Origin:
    damaged = [f"Left out: {len(source.damaged)} damaged run(s). See `station records verify`."]
    return Origin(source.where, bool(query.simulated), notes + damaged * bool(source.damaged))


def _none_found(source: Reader, query: Query) -> str:
    if not query.simulated and next(source.search(replace(query, simulated=True)), None):
        return f"{source.where}: all the runs that fit are simulated. Give --simulated to see their figures."
    kind = "simulated" if query.simulated else "real"
    return f"{source.where}: no {kind} run with measurements fits. See `station records list`."
