"""Finds the unit of a column: in its name, in a row of units, or in a legend above or below the table."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

from actors.parameters.units.conversion import UnitError, unit_named
from actors.parameters.units.currencies import ROUGHLY, SYMBOLS

CURRENCIES = "|".join(ROUGHLY)
MONEY = "|".join(map(re.escape, SYMBOLS))
RESPELT = (
    (r"(?i)\s+(per|pro|je)\s+(interval\w*|step|[\d/]+ ?(min|h))$|/ ?(15|30|60) ?min$", ""),
    (r"(?i)[_ ]+(per|pro|je)[_ ]+|\s*/\s*", "/"),
    (r"(?i)^(Â?[°º]\s?C|℃|(deg(rees?)?|grad)[._ ]?(C|celsius)|celsius)$", "degC"),
    (r"(?i)^([°º]\s?F|(deg(rees?)?|grad)[._ ]?(F|fahrenheit)|fahrenheit)$", "degF"),
    (r"(?i)€|\beuros?\b|\beur\b", "EUR"),
    (rf"(?i)\b({CURRENCIES})\b", lambda match: match[1].upper()),
    (r"(?i)\b([öø]re|kr|zł)\b", lambda match: match[1].lower()),
    (r"(?i)\b(rp|rappen)\b\.?", "Rp."),
    (r"\$", "USD"),
    ("£", "GBP"),
    (r"(?i)\b(cents?|ct)\b\.?|^c(?=/)", "ct"),
    (r"(?i)\b(kilo|mega|giga)watt ?(stunden?|-?hours?)?s?\b", lambda match: f"{match[1][0]}W{'h' * bool(match[2])}"),
    (r"(?i)/tag$", "/d"),
    (r"(?i)/(std\.?|stunde)$", "/h"),
    (r"(?i)^(percent|prozent|pct)$", "%"),
    (r"(?i)\bkw(h?)(?=\b|_|th|el)", lambda match: f"kW{match[1].lower()}"),
    (r"(?i)\b([mg])w(h?)(?=\b|_|th|el)", lambda match: f"{match[1].upper()}W{match[2].lower()}"),
    (r"\^?2|²", "2"),
    (r"\^?3|³", "3"),
)
FOREIGN = re.compile(rf"({CURRENCIES})(/\w+)?|hPa|[kM]?(VA|var)h?")
BRACKETED = re.compile(r"\[([^\[\]]{1,60})\]|\(([^()]{1,60})\)")
# Outside brackets, a short word such as t, h or a is seldom meant as a unit.
EVIDENT = re.compile(rf"[kMGT]?Wh?(/m2)?(_?(th|el))?|[kMGT]J|deg[CF]|%|m3|(k?g|t|m3|l|{MONEY})/.+")
MULTIPLE = r"(?i:1[., ]?000|10\^?[36³⁶]|tsd|tausend|thousands?|mio|million(?:s|en)?)\.? ?"
IN_MULTIPLES = re.compile(rf"(?:[\[(][x×] ?|[\[(]|\bin ){MULTIPLE}[kMG]?Wh?\b")
MONEY_IN_MULTIPLES = re.compile(
    rf"(?<![\w.,])(?:(?:{MULTIPLE}|(?i:mrd|mill?)\.? ?)(?i:{CURRENCIES}|euros?|€|kr)|[TtkKM](?:{CURRENCIES}|Euro|€|kr))"
    r"(?!\w)(?:/\w+)?"
)
# What a column's name may say that it holds, and the units of that. A Leistungspreis is a price.
QUANTITIES = (
    (r"price|preis|pris|prijs|cost|kosten|tarif|entgelt", rf"({MONEY})(/.+)?"),
    (r"temp", r"deg[CF]"),
    (r"load|last|demand|bedarf|verbrauch|consum|forbrug|leistung|volum|menge", r"[kMGT]?(W|J).*|m3.*|(k?g|t|l)/.+"),
)
# Whatever else a name says, numbers in these are neither MW nor EUR/MWh. KW may be a week or a power station.
OTHER_SCALE = re.compile(
    r"(?<![^\W_])(kW|[kK][wW][hH]|GWh?|Wh|[kMGT]J|[kMG]cal|(?i:(k|m|mm)?btu|therms?|kilowatt\w*))(?![^\W_])"
)
# Portals that state the units of their columns only in their manuals: DWD and Energinet.
CONVENTIONS = (
    (r"TT_TU|TT_STD|TT_TER|TT|TD|TD_STD|T[TDX]_10|T[MT]5_10|TN_10|T[MXNG]K|V_TE\d{3}", "degC"),
    (r"RF_TU|RF_STD|RF_TER|RF_10|UPM", "%"),
    (r"(?:Spot|DayAhead|Imbalance)Price_?(EUR|DKK)", r"\1/MWh"),
)


@lru_cache(maxsize=1024)
def unit_spelt(text: str) -> str | None:
    """The unit in its usual spelling, if the text is one."""
    text = text.strip()
    if not 0 < len(text) <= 40:
        return None
    for pattern, spelling in RESPELT:
        text = re.sub(pattern, spelling, text)
    if FOREIGN.fullmatch(text):
        return text
    try:
        unit_named(text)
    except UnitError:
        return None
    is_words = " " in re.sub(r" ?(CO2\S*|th|el)\b", "", text) or text in ("1", "12", "13", "share", "steps")
    is_words |= text in ("Fr.", "gr", "ore")  # by themselves, more likely a Friday, grams and a rock
    return None if is_words or re.match(r"[(/*]|(hour|day|month|year)s?$", text) else text


def unit_in(name: str) -> str | None:
    """Such as in 'Load [kW]', 'Load in kW', 'load_kW' or 'Price (EUR/MWh, EUR/tCO2)'."""
    name = name[:300]
    if IN_MULTIPLES.search(name):
        return None
    for match in reversed(list(BRACKETED.finditer(name))):
        inner = (match[1] or match[2]).removeprefix("in ")
        if len(units := [unit for part in inner.split(",") if (unit := unit_spelt(part))]) > 1:
            units.sort(key=lambda unit: ("CO2" in unit) != ("CO2" in name[: match.start()].upper()))
        is_argument = match[2] and len(inner) == 1 and inner.islower() and name[: match.start()][-1:].isalnum()
        if units and not is_argument:  # G(h) is not in hours
            return units[0]
        if inner == "C":
            return "degC"
    inner_parts = (match[1] or match[2] for match in BRACKETED.finditer(name))
    return next(filter(None, map(_at_the_end, (BRACKETED.sub("", name).strip(), *inner_parts))), None)


def _at_the_end(name: str) -> str | None:
    name = re.sub(r"(?i)(?<![^\W_])([kmg])[ _](w)[ _]?(h?)$", r"\1\2\3", name)  # Load K W is not in watts
    starts = [0, *(match.end() for match in re.finditer(r"[\s_,:]+|(?<=[a-z]{2})(?=[kMG]Wh?$)|/ ?", name))]
    for start in starts:
        tail = name[start:]
        if re.search(r"(?i)(\b|_)(per|pro|je)[_ ]$|(?<![a-z]{4})(?<! )/$", name[:start]):
            break  # of a ratio whose first part is unknown
        unit = unit_spelt(re.sub(rf"(?i)^({MONEY})[_ ](?=[km]wh$|t$)", r"\1/", tail))
        if unit and EVIDENT.fullmatch(unit) and not (unit == "W" and re.search(r"(?i)wind|zone|area", name)):
            return unit
        if tail == "C" and start and re.search(r"(?i)temp|supply|return|air|^t_", name):
            return "degC"
    return None


def unit_mentioned(name: str, is_hourly: bool) -> str | None:
    """In a name whose unit is not understood, the sign of one that would need converting, as in 'kW Bezug'."""
    found = IN_MULTIPLES.search(name) or OTHER_SCALE.search(name)
    found = found or (None if is_hourly else re.search(r"(?<![/a-zA-Z])(?<!per.)(?<!pro.)MWh(?![a-z/])", name))
    return found[0].lstrip("[(").removeprefix("in ") if found else None


def is_unit_cell(cell: str) -> bool:
    """As in a row of units: 'kW', '[kW]' or 'Power (MW)'."""
    quantity = re.fullmatch(r"(?i)(power|leistung|price|preis|energy|energie|in)? ?[\[(](.+)[\])]", cell)
    return bool(unit_in(cell) if quantity else unit_spelt(cell.removeprefix("in ")) or cell == "C")


def unit_of(name: str, labels: Iterable[str], legend: Iterable[str]) -> str | None:
    """`labels` are the column's cells in further header rows, and `legend` the lines around the table."""
    texts = (f"[{label}]" if unit_spelt(label) or label == "C" else label for label in labels)
    in_cells = (unit_in(f"{name} {text}") for text in texts if not text[:1].isdigit())  # 500 kW is a rating
    if unit := unit_in(name) or next(filter(None, in_cells), None):
        return unit
    for line in legend:
        if re.match(rf"#? ?{re.escape(name)}[:\s]", line) and (unit := unit_in(line[len(name) :].partition("{")[0])):
            return unit
        if stated := re.fullmatch(r"(?i)#? ?(?:units?|(?:ma(?:ß|ss))?einheit)[:=\s]+(.+)", line):
            return unit_spelt(stated[1])
    matches = ((re.fullmatch(pattern, name), unit) for pattern, unit in CONVENTIONS)
    return next((match.expand(unit) for match, unit in matches if match), None)


def units_in_titles(lines: Iterable[str]) -> list[str]:
    """Such as in 'Day-ahead prices in DKK/MWh'. After a number, as in 'Boiler 2, 500 kW', it is a rating."""
    units: dict[str, None] = {}
    for line in lines:
        line = re.sub(r"(?i) (?:per|pro|je|pr\.?) (?=[kMG]Wh\b|t\b)| ?/ ?", "/", line[:300])
        units |= dict.fromkeys(match[0].lstrip("[(").removeprefix("in ") for match in IN_MULTIPLES.finditer(line))
        units |= dict.fromkeys(MONEY_IN_MULTIPLES.findall(line))
        line = MONEY_IN_MULTIPLES.sub("", line)
        for match in re.finditer(r"[^\s,;:()\[\]=]+", line):
            before, word = line[: match.start()], match[0].rstrip(".")
            unit = unit_spelt(word)
            if not unit or not (EVIDENT.fullmatch(unit) or unit in ROUGHLY):
                continue
            is_introduced = re.search(r"(?i)(\bin? |[\[(])$", before) is not None
            is_plain = "/" in unit or word == "°C" or (word == unit and len(unit) > 1)  # KW may be a week
            is_rating = re.search(r"(?<![\d./-])(?!(19|20)\d\d )\d+([.,]\d+)* $", before) is not None
            # Before a capital it may begin a name, as in 'MW Energie AG', and after 'from' it does.
            name = re.match(r"[ &]+[A-ZÄÖÜÅØ]\w*", line[match.end() :]) if word.isalpha() else None
            if name and re.search(r"(?i)\b(from|by|von|vom|der|fra|från|van|firma) $", before):
                continue
            if name and not re.search(r"(?i)\bin? $", before) and (is_introduced or (is_plain and not is_rating)):
                units[word + name[0]] = None
            elif is_introduced or (is_plain and not is_rating):
                units[_in_doubt(word, line[match.end() :], is_introduced) or unit] = None
    # A currency says nothing new beside a price in it.
    return [unit for unit in units if not any(other.startswith(f"{unit}/") for other in units)]


def _in_doubt(word: str, after: str, is_introduced: bool) -> str | None:
    """The word with its number, if that gives it another sense: a total or a rating, a business year or a week."""
    if figure := re.fullmatch(r"[\])]? ?[:=] ?(\d+(?:[.,]\d+)?)[;, ]*", after):
        return f"{word}: {figure[1]}"
    number = {"GJ": r" (19|20)?\d\d(/\d+)?\b", "kW": r" \d\d?(/\d+)?(?=$|[;,])"}.get(word)
    found = re.match(number, after) if number and not is_introduced else None
    return word + found[0] if found else None


def unit_by_title(lines: list[str], name: str, others: Iterable[str]) -> tuple[str | None, str]:
    """For a column without a unit, and any doubt about it. `others` are the table's other such columns."""
    titled = units_in_titles(lines)
    if len(titled) != 1 or not unit_spelt(unit := titled[0]) or MONEY_IN_MULTIPLES.fullmatch(unit):
        return None, f"Its title names {' and '.join(titled)}, so its unit is open. Give its `unit`." * bool(titled)
    if (fits := _fits(name, unit)) is False:
        return None, f"Its title names {unit}, which does not fit its name, so its unit is open. Give its `unit`."
    # DK1 and DK2, or Meter 1 and Meter 2, hold the same kind of thing.
    rivals = [other for other in others if _family(other) != _family(name)]
    if fits:
        rivals = [other for other in rivals if _fits(other, unit)]
    if not rivals or any(re.search(r"(?i)\b(alle?|sämtliche)\b", line) and units_in_titles([line]) for line in lines):
        return unit, ""
    return unit, f"It is taken to be in {unit}, but its title may mean that only for {rivals[0]!r}. Give its `unit`."


def _fits(name: str, unit: str) -> bool | None:
    """None where the name does not say what its column holds."""
    units = next((units for words, units in QUANTITIES if re.search(words, name.lower())), None)
    return None if units is None or unit == "%" else re.fullmatch(units, unit) is not None


def _family(name: str) -> str:
    return (
        "bidding zone"
        if re.fullmatch(r"SYS|(DK|SE|NO)\d|FI|EE|LV|LT|DE(-LU)?|AT|BE|FR|NL|PL", name)
        else re.sub(r"\d+", "", name)
    )


def is_energy(unit: str | None) -> bool:
    try:
        return unit is not None and unit_named(unit).dimension == unit_named("MWh").dimension
    except UnitError:
        return False
