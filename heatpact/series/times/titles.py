"""What the name of a column says about the times in it."""

from __future__ import annotations

import re

TIME_WORDS = {
    *("time", "timestamp", "date", "datetime", "period", "interval", "mtu", "epoch", "unix", "unixtime", "ts", "dt"),
    *("zeit", "datum", "uhrzeit", "zeitstempel", "zeitpunkt", "messzeitpunkt", "zeitraum", "yyyymmdd", "utc"),
}
END_WORDS = {"end", "ende", "ending", "endzeit", "enddatum", "endtime", "bis", "to", "until", "till"}
START_WORDS = {"start", "beginn", "begin", "beginning", "anfang", "startzeit", "starttime", "von", "from", "ab"}
PARTS = {
    "year": ("year", "jahr", "yyyy", "yr", "yy", "jjjj", "år", "aar"),
    "month": ("month", "monat", "mm", "mo", "mon", "måned", "maaned"),
    "day": ("day", "tag", "dd", "dy", "tt", "dag"),
    "hour": ("hour", "hours", "stunde", "hh", "hr", "std", "he", "uhr"),
    "minute": ("minute", "min", "mi"),
}
ZONE = re.compile(
    r"(?<![A-Za-z])(?:(?i:UTC|GMT) ?(?:[-+−]\d\d?(?::?\d\d)?)?|(?:Europe|America|Asia|Africa|Australia)/[A-Za-z_]+"
    r"|[CEW]ET(?: ?/ ?[CEW]EST)?|MEZ(?: ?/ ?MESZ)?)(?![A-Za-z])|(?<=[a-z\d])UTC$"
)


def words_of(title: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200]).casefold())


def is_time_title(title: str) -> bool:
    words = words_of(title)
    return len(words) <= 4 and not TIME_WORDS.isdisjoint(words) and not re.search(r":|\d{4}", ZONE.sub("", title))


def names_the_end(title: str) -> bool:
    words = words_of(title)
    return not END_WORDS.isdisjoint(words) and START_WORDS.isdisjoint(words)


def part_named(title: str) -> str | None:
    """Such as the year, of a time that is spread over several columns."""
    words = [word for word in words_of(ZONE.sub("", title)) if word not in END_WORDS | START_WORDS]
    return next((part for part, names in PARTS.items() if len(words) == 1 and words[0] in names), None)


def zone_in(text: str) -> str | None:
    match = ZONE.search(text[:300])
    return match and (match[0] if "/" in match[0] and match[0][1].islower() else match[0].upper().replace(" ", ""))
