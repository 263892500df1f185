"""The ways to write a date, a time of day and an interval. They are matched with a zero for every digit."""

from __future__ import annotations

import re
from functools import lru_cache

# Where each field stands in the text, or its value if it is written in letters.
Fields = dict[str, tuple[int, int] | int]

MONTHS = (
    "january januar jänner januari",
    "february februar feber februari",
    "march märz maerz mrz marts mars maart mrt",
    "april",
    "may mai maj mei",
    "june juni",
    "july juli",
    "august augusti augustus",
    "september",
    "october oktober",
    "november",
    "december dezember desember",
)
OFFSETS = {"Z": 0, "UTC": 0, "GMT": 0, "WEST": 1, "BST": 1, "CEST": 2, "MESZ": 2, "EEST": 3}
# These name winter time, but many files keep the label all year.
WINTER = {"WET": 0, "CET": 1, "MEZ": 1, "EET": 2}

WEEKDAY = r"(?:(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]{0,8}\.?,? )?"
NAME = r"(?P<name>[^\W\d_]{3,9})\.?"
DATES = (
    r"(?P<year>0000)(?P<mark>[-/.])(?P<month>00?)(?P=mark)(?P<day>00?)\.?",
    r"(?P<day>00?)\. ?(?P<month>00?)\. ?(?P<year>0000|00)",
    r"(?P<first>00?)(?P<mark>[-/])(?P<second>00?)(?P=mark)(?P<third>0000|00)",
    rf"(?P<day>00?)(?:\.|st|nd|rd|th)?[-/ ]?{NAME},?[-/ ]?(?P<year>0000|00)",
    rf"{NAME}[- ](?P<day>00?)(?:st|nd|rd|th)?,?[- ](?P<year>0000)",
    rf"(?P<year>0000)[- ]{NAME}[- ](?P<day>00?)",
)
MONTHS_ALONE = (
    r"(?P<year>0000)(?:-|/|[- ]?M)(?P<month>00)",
    r"(?P<month>00?)[-/](?P<year>0000)",
    rf"{NAME}[- ](?P<year>0000)",
    rf"{NAME}[- ](?P<year>00)",
    rf"(?P<year>0000)[- ]{NAME}",
)
FRACTION = r"(?:[.,](?P<fraction>0)0*)?"
MERIDIEM = r"(?:\s?(?P<meridiem>[ap])\.?m\.?| ?uhr| ?h)?"
CLOCK = rf"(?P<hour>00?)[AB]?:(?P<minute>00)(?::(?P<seconds>00){FRACTION})?(?: ?[AB](?!\.?m))?{MERIDIEM}"
TERSE_CLOCK = rf"(?P<hour>00?)(?:(?P<dot>[.-]?)(?P<minute>00)(?:(?P=dot)(?P<seconds>00){FRACTION})?)?{MERIDIEM}"
LABEL = r"(?:\s?\(?(?P<label>Z|UTC|GMT|BST|[CEW]ES?T|MES?Z)(?P<both>/[CEWM]ES[TZ])?\)?)?"
OFFSET = r"(?: ?(?:UTC|GMT)?(?P<sign>[+−]|{minus})(?P<offset_hour>00?)(?::?(?P<offset_minute>00)(?::00)?)?)?"
COMPACT = r"(?P<year>0000)(?P<month>00)(?P<day>00)"
RANGE = re.compile(r"\s*(?:[-–—/]|\bbis\b|\bto\b)\s*")
HOURS = re.compile(r"(00?)\s*[-–]\s*(00?)")


@lru_cache(maxsize=256)
def month_named(name: str) -> int | None:
    """From its name or the beginning of that, in English, German, Dutch or a Scandinavian language."""
    spellings = ((month, spelling) for month, names in enumerate(MONTHS, 1) for spelling in names.split())
    return next((month for month, spelling in spellings if spelling.startswith(name.casefold())), None)


@lru_cache(maxsize=2)
def _patterns(dash_is_minus: bool) -> list[str]:
    zone = OFFSET.format(minus="-(?=0)" if dash_is_minus else "−") + LABEL + r"(?:\[[\w/]+\])?"
    times = [rf"(?:[T_]|,?\s+(?:um |at |- )?){clock}{zone}" for clock in (CLOCK, TERSE_CLOCK)]
    dated = [f"{WEEKDAY}{date}{time}" for date in DATES for time in (f"(?:{times[0]})?", times[1])]
    compact = [rf"{COMPACT}[T:_ ]{clock}{zone}" for clock in (CLOCK, TERSE_CLOCK)]
    return [*dated, *compact, rf"{COMPACT}(?P<hour>00):(?P<minute>00)", *MONTHS_ALONE, CLOCK + LABEL]


@lru_cache(maxsize=4096)
def interval_spelt(shape: str, dash_is_minus: bool = True) -> tuple[Fields, Fields] | None:
    """The fields of a time, and those of its end if it is an interval."""
    if shape.count("0") < 2 or re.fullmatch(r"[-+]?0*[.,]?0*([eE][-+]?0+)?|[^0]{30}.*", shape):
        return None
    if fields := _fields(shape, 0, len(shape), dash_is_minus):
        return fields, {}
    if hours := HOURS.fullmatch(shape):
        return {"hour": hours.span(1)}, {"hour": hours.span(2)}
    for dash in RANGE.finditer(shape):
        start = _fields(shape, 0, dash.start(), dash_is_minus) if dash.start() > 3 else None
        if start and (end := _fields(shape, dash.end(), len(shape), dash_is_minus)):
            return start, end
    return None


@lru_cache(maxsize=64)
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


def _fields(shape: str, start: int, end: int, dash_is_minus: bool) -> Fields | None:
    matches = (_compiled(pattern).fullmatch(shape, start, end) for pattern in _patterns(dash_is_minus))
    if not (match := next(filter(None, matches), None)):
        return None
    found = {key: text for key, text in match.groupdict().items() if text}
    fields: Fields = {key: match.span(key) for key, text in found.items() if text[0] == "0"}
    if "name" in found:
        if not (month := month_named(found["name"])):
            return None
        fields["month"] = month
    if "meridiem" in found:
        fields["afternoon"] = int(found["meridiem"] in "pP")
    if "sign" in found:
        fields["sign"] = 1 if found["sign"] == "+" else -1
    elif label := found.get("label", "").upper():
        is_winter = label in WINTER
        fields |= {"sign": 1, "offset_hour": (WINTER if is_winter else OFFSETS)[label], "is_winter": is_winter}
        if "both" in found:
            fields["is_winter"] = 2
    return fields
