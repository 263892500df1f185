"""What to say to an unknown key: which one may be meant, or where in the case it belongs."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from difflib import get_close_matches

from actors.site import Site
from actors.system import PARTIES
from actors.time.timeline import choices
from contracts.terms import Contractual, Cooperative, Coordinated, SiteTerms
from heatpact.cases.errors import KeyPath

A_TYPO = 0.85  # keys that are less alike, such as export_price and co2_price, only share a word
OF_A_CONTRACT = {key for model in (Contractual, Coordinated, Cooperative) for key in model.model_fields}


def key_cure(path: KeyPath, known: Collection[str]) -> str:
    """The sentences that follow the unknown key at the end of a path. `known` are the keys that may stand there."""
    key = str(path[-1])
    if get_close_matches(key.casefold(), known, 1, A_TYPO):
        return choices(key, known)
    cures = _its_place(path[:-1], key), _question(_with_the_word(key, known))
    return " ".join(filter(None, cures)) or choices(key, known)


def _with_the_word(word: str, keys: Iterable[str]) -> list[str]:
    """The likeness of letters would only pick the shortest of them."""
    return [key for key in keys if word.casefold() in key.split("_")]


def _question(keys: list[str]) -> str:
    """Keys are declared with the usual one first, and a few are enough."""
    return f"Did you mean {' or '.join(map(repr, keys[:3]))}?" if keys else ""


def _its_place(holder: KeyPath, key: str) -> str:
    is_a_price = key == "price"
    match holder:
        case ("sites", site) if key in SiteTerms.model_fields or is_a_price:
            return f"What is agreed with this site belongs under contracts.NAME.sites.{site}."
        case ("sites", _) if key in OF_A_CONTRACT:
            return "What is agreed belongs under contracts.NAME."
        case (party,) if party in PARTIES and (key in OF_A_CONTRACT or is_a_price):
            return "What is agreed belongs under contracts.NAME."
        case ("contracts", contract, "sites", _) if key in OF_A_CONTRACT:
            return f"It cannot differ by site, and belongs under contracts.{contract}."
        case ("contracts", _, "sites", site) if key in Site.model_fields:
            return f"It describes the site, and belongs under sites.{site}."
    return ""
