"""A demand on a gear, held against its rating."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from catalogs.errors import InputError
from catalogs.gear import Gear

Fit = Literal["pass", "fail", "inconclusive", "unjudged"]
_ROUNDING_PERCENT = 1e-7  # a demand exactly on its rating is within it


@dataclass(frozen=True)
class Check:
    name: str
    value: float
    limit: float | None  # None where the catalogue lacks it
    source: str = ""
    at_least: bool = False  # the limit is a lower one
    needed: bool = True  # without its limit, nobody can say that the gear will do

    @property
    def margin_percent(self) -> float | None:
        """The room that is left, as a share of the limit; negative beyond it."""
        if self.limit is None:
            return None
        return 100 * (self.value - self.limit if self.at_least else self.limit - self.value) / self.limit

    @property
    def verdict(self) -> Fit:
        if self.margin_percent is None:
            return "inconclusive" if self.needed else "unjudged"
        return "pass" if self.margin_percent >= -_ROUNDING_PERCENT else "fail"


def against(gear: Gear, rating: str, value: float, needed: bool = True) -> Check:
    figure = gear.figures.get(rating)
    if not figure:
        return Check(rating, value, None, needed=needed)
    return Check(rating, value, figure.value, f"{figure.source}. {figure.doubt}".removesuffix(". "))


def fit(checks: Sequence[Check]) -> Fit:
    verdicts = {check.verdict for check in checks}
    worst_first: tuple[Fit, ...] = ("fail", "inconclusive", "pass")
    return next((verdict for verdict in worst_first if verdict in verdicts), "unjudged")


def lacking(gear: Gear, *names: str) -> list[str]:
    return [name for name in names if name not in gear.figures]


def require(gear: Gear, *names: str) -> list[float]:
    """The figures' values. Raises `InputError`, naming all that are lacking."""
    if missing := lacking(gear, *names):
        raise InputError(f"{gear.code}: {ask_for(missing)}")
    return [gear.figures[name].value for name in names]


def ask_for(missing: Sequence[str]) -> str:
    return f"the catalogue lacks {', '.join(missing)}. Give each as in --figure {missing[0]}=VALUE."
