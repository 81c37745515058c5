"""Numbers as people read them, the same on the screen, in the terminal and on the certificate."""

from procedures.results import Measurement

_SYMBOLS = {"degC": "°C", "deg": "°"}


def number(value: float) -> str:
    """Four significant digits, and no exponent for any size that a gear has."""
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value + 0.0:.4g}"


def shown_unit(measurement: Measurement) -> tuple[float, str]:
    """The factor and unit to show it in: small torques go in Ncm, as in the catalogue. Bolts stay in Nm."""
    m = measurement
    size = abs(m.high or m.low or m.value or 0.0)
    if m.unit == "Nm" and size < 0.1 and not m.name.startswith("bolt"):
        return 100.0, "Ncm"
    return 1.0, _SYMBOLS.get(m.unit, m.unit)


def quantity(value: float, measurement: Measurement) -> str:
    factor, unit = shown_unit(measurement)
    return f"{number(value * factor)} {unit}".rstrip()


def value_text(measurement: Measurement) -> str:
    m = measurement
    if m.value is None:
        return "–"
    spread = f" ± {number(float(f'{m.uncertainty * shown_unit(m)[0]:.2g}'))}" if m.uncertainty else ""
    factor, unit = shown_unit(m)
    return f"{number(m.value * factor)}{spread} {unit}".rstrip()


def limit_text(measurement: Measurement) -> str:
    m = measurement
    if m.low is not None and m.high is not None:
        return f"{number(m.low * shown_unit(m)[0])} … {quantity(m.high, m)}"
    if m.high is not None:
        return f"≤ {quantity(m.high, m)}"
    return "" if m.low is None else f"≥ {quantity(m.low, m)}"


def excess(measurement: Measurement) -> float:
    """How far the value lies above its upper limit (positive) or below its lower one; else 0."""
    m = measurement
    if m.value is not None and m.high is not None and m.value > m.high:
        return m.value - m.high
    if m.value is not None and m.low is not None and m.value < m.low:
        return m.value - m.low
    return 0.0
