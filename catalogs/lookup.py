"""From an ordering code to its gear."""

import difflib
import math
import re
from collections.abc import Iterable, Sequence
from functools import cache

from catalogs.codes import Code, plain, split, with_options
from catalogs.errors import InputError
from catalogs.gear import Gear
from catalogs.tables import built_in_series, gears_of


def all_gears() -> list[Gear]:
    """One for each series, size and ratio, without optional parts."""
    return list(_built_in())


def family(gear: Gear) -> str:
    """Series, size and ratio, as in PMG-14A-100."""
    return gear.family or gear.code


def find(code: str, extra: Iterable[Gear] = ()) -> Gear:
    """The gear with its options applied. `extra` are a site's further gears."""
    gears = [*_built_in(), *extra]
    parsed = split(code)
    shown = repr(code if len(code) <= 60 else f"{code[:60]}…")
    if not parsed:
        raise InputError(
            f"{shown} is no ordering code: it needs series, size and ratio. {_nearest(code, gears)}"
        )
    matches = [(gear, words) for gear in gears if (words := _words_left(gear, parsed)) is not None]
    if not matches:
        raise InputError(f"{shown}: there is no such gear. {_nearest(code, gears)}")
    matches.sort(key=lambda match: len(match[1]))
    if len(matches) > 1 and matches[0][1] == matches[1][1]:
        raise InputError(f"{shown} could be {' or '.join(g.code for g, _ in matches)}. Give the whole code.")
    try:
        return with_options(*matches[0])
    except InputError as error:
        raise InputError(f"{shown}: {error}") from None


def beginning_with(start: str, gears: Sequence[Gear]) -> list[Gear]:
    """The gears of a series (CSF, CSF-2UP), of one size of it (HPN-14), or of one size and ratio."""
    wanted = re.findall(r"\b\d?[A-Z]{2,}|[1-9][0-9]*", plain(start))

    def begins(gear: Gear) -> bool:
        names = plain(gear.series).split()
        rest = [word for word in wanted if word not in names]
        return rest == [str(gear.size), str(gear.ratio)][: len(rest)]

    if not (found := list(filter(begins, gears))):
        raise InputError(f"No gear's code begins with {start!r}. {_nearest(start, gears)}")
    return found


@cache
def _built_in() -> tuple[Gear, ...]:
    return tuple(gear for series in built_in_series().values() for gear in gears_of(series))


def _words_left(gear: Gear, given: Code) -> tuple[str, ...] | None:
    """The optional parts, if the code names this gear. A fixed ending (2UP) may be left out or come first."""
    own = split(gear.code) if (gear.size, gear.ratio) == (given.size, given.ratio) else None
    if not own:
        return None
    ending = "".join(own.words)
    if given.series not in (own.series, own.series + ending):
        return None
    return tuple(re.sub("^" + " ?".join(ending), "", " ".join(given.words)).split())


def _nearest(text: str, gears: Sequence[Gear]) -> str:
    """The likeliest series first; within it the nearest size, then the nearest ratio."""
    words = plain(text)
    letters = "".join(re.findall(r"^[A-Z]+", words))
    numbers = [int(digits[:6]) for digits in re.findall(r"[0-9]+", words.replace("2UP", ""))]

    def distance(gear: Gear) -> tuple[float, ...]:
        likeness = difflib.SequenceMatcher(None, letters, re.split(r"[^A-Z]", gear.code)[0]).ratio()
        steps = zip(numbers, (gear.size, gear.ratio), strict=False)
        return -likeness, *(abs(math.log((number + 1) / (own + 1))) for number, own in steps)

    nearest = ", ".join(gear.code for gear in sorted(gears, key=distance)[:3])
    return f"Nearest: {nearest}. `station catalog list` shows them all."
