"""Numbers on the command line: finite, and with a decimal point or comma."""

import re
from typing import Any

import typer

_SMALLEST, _LARGEST = 1e-12, 1e12  # beyond any gear, and far enough within a float for every equation


def signed(text: str | float) -> float:
    typed = str(text).replace("−", "-")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", typed):
        raise typer.BadParameter(
            f"write {typed} as {typed.replace(',', '')} or as {typed.replace(',', '.')}."
        )
    try:
        value = float(typed.replace(",", "."))
    except ValueError:
        raise typer.BadParameter(f"{text!r} is no number.") from None
    if value and not _SMALLEST <= abs(value) <= _LARGEST:
        raise typer.BadParameter(f"{text} is out of range.")
    return value


def positive(text: str | float) -> float:
    if (value := signed(text)) <= 0:
        raise typer.BadParameter(f"{text} must be above 0.")
    return value


def signed_option(flag: str, unit: str, meaning: str) -> Any:
    return typer.Option(flag, metavar=unit, help=meaning, parser=signed)


def positive_option(flag: str, unit: str, meaning: str) -> Any:
    return typer.Option(flag, metavar=unit, help=meaning, parser=positive)
