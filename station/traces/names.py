"""What a column's heading says: its name, its unit, and what it measures (in English or German)."""

import re
import unicodedata

from catalogs.units import parse_unit

_WORDS = {
    "time": "time times t zeit timestamp stamp zeitstempel uhrzeit messzeit laufzeit elapsed datetime "
    "clock date datum epoch ts second seconds sekunden millis micros",
    "count": "sequence index sample samples nr no number n count point points row record scan",
    "torque": "torque trq tq drehmoment moment drehm md",
    "current": "current strom motorstrom iq amps",
    "angle": "angle winkel position pos encoder theta phi rotation lage torsion twist",
    "length": "deflection auslenkung displacement weg dial messuhr runout verformung indicator",
    "speed": "speed velocity vel drehzahl geschwindigkeit",
    "temperature": "temperature temp temperatur",
    "other": "value values wert messwert reading load force kraft voltage spannung ampl amplitude ch "
    "channel kanal part teil serial appraiser operator prufer trial diameter",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
_ENDINGS = {"moment": "torque", "strom": "current", "winkel": "angle", "drehzahl": "speed"}
SUMMARY = re.compile(
    r'^"?(mean|average|avg|total|sum|min(imum)?|max(imum)?|std\.? ?dev|standard deviation|median|summe|gesamt'
    r'|mittelwert|durchschnitt|standardabweichung)[.:]?"?(?=$|[\t;,| ])',
    re.I | re.M,
)
_BRACKETED = re.compile(r"\[([^\[\]]*)\]|\(([^()]*)\)|\{([^{}]*)\}|<([^<>]*)>")
_BEFORE_UNIT = re.compile(r"\s+in\s+|_in_|\s*[/,:]\s*|[\s_.-]+|(?<=[a-z]{2})(?=[A-Z])|(?<=\d)(?=m?V$)")


def words(name: str) -> list[str]:
    """Lower case, without accents, and cut at signs, digits and inner capitals."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    plain = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+|\d+", plain.casefold())


def key(name: str) -> str:
    """The same for all spellings of one name: `Q_CURRENT`, `q current`."""
    return "".join(words(name))


def meanings(name: str) -> set[str]:
    if key(name) in ("xaxis", "xvalue"):
        return {"time"}
    found = words(name)
    known = {_MEANINGS[word] for word in found if word in _MEANINGS and (len(word) > 1 or len(found) == 1)}
    return known | {meaning for end, meaning in _ENDINGS.items() for word in found if word.endswith(end)}


def is_summary(cell: str) -> bool:
    return SUMMARY.fullmatch(cell) is not None


def unit_symbol(text: str) -> str:
    """Our spelling of a known unit, and the file's of any other; "" where it says that there is none."""
    text = text.strip()
    if bracketed := _BRACKETED.fullmatch(text):
        text = text[1:-1].strip()
    unit = parse_unit(text) or parse_unit(text.partition(" (")[0])  # TwinCAT writes "V (Voltage)"
    if unit:
        return unit.symbol
    return "" if text.lower() in ("none", "-") or (bracketed and text == "1") else text


def looks_like_unit(text: str) -> bool:
    return bool(_BRACKETED.fullmatch(text) or parse_unit(text))


def name_and_unit(heading: str) -> tuple[str, str]:
    """`Drehmoment [Ncm]`, `Torque (lbf·in)`, `torque_nm`, `Zeit in ms`, `M/Nm`; or the heading and ""."""
    for bracket in reversed(list(_BRACKETED.finditer(heading))):
        unit = unit_symbol(bracket[0])
        if parse_unit(unit) or (bracket[0][0] == "[" and not unit.isdigit()):
            return (heading[: bracket.start()] + heading[bracket.end() :]).strip(" _") or heading, unit
    if len(heading) > 1 and (whole := parse_unit(heading.removeprefix("in "))):
        return heading, whole.symbol
    for cut in _BEFORE_UNIT.finditer(heading[:200]):
        name, rest = heading[: cut.start()], heading[cut.end() :]
        found = parse_unit(rest) or parse_unit(re.sub("_(per_)?", "/", rest))
        if name and found and _is_unit_of(name, cut[0], rest, found.quantity):
            return name, found.symbol
    return heading, ""


def _is_unit_of(name: str, joint: str, ending: str, quantity: str) -> bool:
    """`current_a` is in amperes, but `Channel A` is not, nor is `torque_min` in minutes."""
    measured = meanings(name) - {"other", "count"}
    if quantity in measured or (quantity == "percent" and "time" not in measured):
        return True
    if quantity == "voltage":
        return ending[-1] == "V" or len(ending) > 2
    sure = "/" in joint or "in" in joint or (len(ending) > 1 and ending.lower() not in ("min", "in"))
    return not measured and (sure or (joint, ending) == ("_", "s"))
