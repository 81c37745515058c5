import subprocess
import sys

import numpy as np
import pytest

from catalogs.units import UnitError, _spellings, convert, parse_unit

# The factors are those of NIST Special Publication 811, appendix B.
CONVERSIONS = [
    (1, "lbf·in", "Nm", 0.1129848),
    (1, "lbFft", "N·m", 1.355818),
    (1, "ozFin", "mNm", 7.061552),
    (1, "kgf·cm", "Ncm", 9.80665),
    (1, "kgFmm", "Nmm", 9.80665),
    (1000, "gFcm", "N.m", 0.0980665),
    (1, "lbF", "N", 4.448222),
    (1, "in", "µm", 25400),
    (1, "rad", "arcmin", 3437.747),
    (1, "rev", "°", 360),
    (90, "arcsec", "′", 1.5),
    (1, "rad/s", "U/min", 9.549297),
    (2, "rev/s", "1/min", 120),
    (1.5, "min", "ms", 90_000),
    (1, "us", "ns", 1000),
    (250, "mA", "A", 0.25),
    (212, "°F", "°C", 100),
    (20, "degC", "K", 293.15),
    (1, "Nm/arcmin", "Nm/rad", 3437.747),
]


@pytest.mark.parametrize(("value", "source", "target", "expected"), CONVERSIONS)
def test_conversion(value, source, target, expected):
    assert convert(value, source, target) == pytest.approx(expected, rel=1e-6)
    assert convert(np.array([expected]), target, source) == pytest.approx([value], rel=1e-6)


@pytest.mark.parametrize(
    ("symbol", "spellings"),
    [
        ("Nm", ["NM", "nm", "N m", "N*m", "N-m", "N⋅m", " N\xa0m "]),
        ("mNm", ["mN·m", "MNM"]),
        ("lbf·in", ["in-lb", "LBFIN", "lb.in"]),
        ("um", ["µm", "μm", "µM", "ΜM", "micron"]),
        ("rpm", ["RPM", "min⁻¹", "min-1", "min^-1", "r/min"]),
        ("deg", ["Grad", "º", "Degrees"]),
        ("degC", ["℃", "deg C", "ºC"]),
        ("arcsec", ["″", "arc-sec"]),
    ],
)
def test_spellings(symbol, spellings):
    assert {parse_unit(text).symbol for text in spellings} == {symbol}


@pytest.mark.parametrize("text", ["", "-", "N/m", "counts", '"', "m/s^2", "g"])
def test_what_is_unknown_or_ambiguous_is_no_unit(text):
    assert parse_unit(text) is None


def test_no_spelling_has_two_meanings():
    meanings = {}
    assert [text for text, unit in _spellings() if meanings.setdefault(text, unit) is not unit] == []


def test_errors_say_what_would_do():
    with pytest.raises(UnitError, match=r"A is a unit of current.*Ncm"):
        convert(1.0, "A", "Nm")
    with pytest.raises(UnitError, match="furlong"):
        convert(1.0, "furlong", "mm")


def test_looking_up_a_gear_loads_no_numpy():
    code = "import sys, catalogs.lookup as l; l.find('HPGP-14A-11'); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
