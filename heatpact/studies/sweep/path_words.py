"""What a plot calls a swept path: "export price" for contracts.flat.export_price."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from actors.system import PARTIES
from heatpact.cases.case import Case
from heatpact.cases.errors import KeyPath
from heatpact.cases.paths import value_at
from heatpact.output.words import in_words

OF_NAMED_ENTRIES = ("components", "rules", "grids", "series", "stations", "scenarios", "clauses", "parts", "sites")
SILENT = ("economics", "time", "changes")
KEYS = {"invest": "investment", "by_year": "in year", "max": "maximum", "min": "minimum"}
KEYS |= {"supply": "supply temperature", "return": "return temperature", "interest": "interest rate"}


def words_of(paths: Sequence[KeyPath], contracts: Sequence[str], case: Case | None = None) -> list[str]:
    """As few words as tell the paths apart, in a sweep of these contracts. The case knows the types of clauses."""
    words = [_words(path, contracts, case, in_full=False) for path in paths]
    counts = Counter(words)
    for n, path in enumerate(paths):
        if counts[words[n]] > 1:
            words[n] = _words(path, contracts, case, in_full=True)
    counts = Counter(words)
    return [f"{said} (axis {number})" if counts[said] > 1 else said for number, said in enumerate(words, 1)]


def _words(path: KeyPath, contracts: Sequence[str], case: Case | None, in_full: bool) -> str:
    """Whose value it is, a colon, and which."""
    owners, keys, depth = list[str](), list[str](), 0
    while depth < len(path):
        key, has_entry = str(path[depth]), depth + 1 < len(path)
        if key == "contracts" and has_entry:
            depth += 1
            goes_without_saying = list(contracts) == [path[depth]] and depth + 1 < len(path) and not in_full
            owners += [] if goes_without_saying else [in_words(path[depth])]
        elif key in OF_NAMED_ENTRIES and has_entry:
            depth += 1
            owners.append(_entry(path[: depth + 1], case, in_full))
        elif depth == 0 and key in PARTIES and has_entry:
            owners += [key] if in_full or path[1] not in OF_NAMED_ENTRIES else []
        elif key == "station" and has_entry:
            owners.append(key)
        elif key.isdecimal() and path[depth - 1] != "by_year":
            keys.append(str(int(key) + 1))  # a reader counts from 1
        elif key not in SILENT or not has_entry:
            keys.append(KEYS.get(key) or in_words(key))
        depth += 1
    return ": ".join(filter(None, (", ".join(owners), " ".join(keys))))


def _entry(path: KeyPath, case: Case | None, in_full: bool) -> str:
    *_, section, name = path
    if section == "sites":
        return str(name)
    kind = str(section).removesuffix("s")
    if section == "clauses" and str(name).isdecimal():
        numbered, of_type = f"{kind} {int(name) + 1}", getattr(value_at(case, path), "type", None)
        return numbered if of_type is None else f"{in_words(of_type)}, {numbered}" if in_full else in_words(of_type)
    return f"{in_words(name)} {kind}" if section in ("grids", "rules") and in_full else in_words(name)
