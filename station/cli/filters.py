"""The options that choose which records a command reads."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import takewhile
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from catalogs.errors import InputError

if TYPE_CHECKING:
    from station.records.search import Query

Run = Annotated[str, typer.Argument(metavar="RUN", help="A run's id, or enough of its beginning.")]
Plant = Annotated[
    str | None,
    typer.Option(
        "--plant",
        metavar="DSN",
        help="The plant database: a libpq connection string, or a bench file (.toml) that names one.",
    ),
]
Serial = Annotated[str | None, typer.Option("--serial", metavar="SN", help="Only this serial number.")]
ModelFilter = Annotated[
    str | None,
    typer.Option("--model", metavar="MODEL", help="Only this ordering code, or its first parts: PMG-14A."),
]
Since = Annotated[
    str | None, typer.Option("--since", metavar="DATE", help="From this local day or time: 2026-03-25.")
]
Until = Annotated[
    str | None, typer.Option("--until", metavar="DATE", help="Up to the end of this local day, or this time.")
]
Operator = Annotated[
    str | None, typer.Option("--operator", metavar="NAME", help="Only runs that this operator started.")
]
VerdictFilter = Annotated[
    Literal["pass", "fail", "inconclusive"] | None,
    typer.Option("--verdict", case_sensitive=False, help="Only this verdict."),
]
Simulated = Annotated[
    bool | None, typer.Option("--simulated/--real", help="Only simulated runs, or only real ones.")
]


def query_of(
    *,
    serial: str | None = None,
    model: str | None = None,
    since: str | None = None,
    until: str | None = None,
    verdict: str | None = None,
    operator: str | None = None,
    simulated: bool | None = None,
    limit: int | None = None,
) -> "Query":
    from station.records.search import Query

    return Query(
        serial=serial and serial.strip(),
        model=model and _as_recorded(model),
        since=None if since is None else _moment("--since", since, days_on=0),
        until=None if until is None else _moment("--until", until, days_on=1),
        verdict=verdict,
        operator=operator and operator.strip(),
        simulated=simulated,
        limit=limit,
    )


def _as_recorded(model: str) -> str:
    """In the catalogue's spelling, however it was typed. A site's own gear only has its parts tidied."""
    from catalogs.codes import split
    from catalogs.lookup import all_gears, beginning_with, find

    with suppress(InputError):
        if split(model):
            return find(model).code
        codes = [gear.code.split("-") for gear in beginning_with(model, all_gears())]
        if shared := [parts[0] for parts in takewhile(lambda p: len(set(p)) == 1, zip(*codes, strict=False))]:
            return "-".join(shared)
    return "-".join(part.lstrip("0") for part in re.findall(r"[^\s_–−-]+", model))


def _moment(flag: str, text: str, days_on: int) -> datetime:
    """A time stands as it is. A day stands for its first moment, `days_on` later."""
    try:
        moment = datetime.fromisoformat(text.strip())
        if len(text.strip()) <= len(date.min.isoformat()):
            moment += timedelta(days=days_on)
        return moment.astimezone()
    except (ValueError, OverflowError, OSError):
        raise InputError(f"{flag} {text}: not a date. Write it as 2026-03-25 or 2026-03-25T14:30.") from None
