"""The warnings on a whole network are known by their openings. Those are read from the source that words them."""

import ast
import inspect
import re
from dataclasses import replace

import pytest

import heatpact
from contracts.sites import cooperation, deal, equilibrium, given_prices
from contracts.sites.deal import NO_EQUILIBRIUM
from heatpact.studies.run.appraisal.caveats import UNSETTLED, caveats_of
from tests.heatpact.studies.run.sites.sellers import run


def sentences(node, module):
    """The texts that begin as a sentence does, but for docstrings and errors."""
    if isinstance(node, ast.Raise) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        return
    if isinstance(node, ast.JoinedStr | ast.Constant):
        parts = node.values if isinstance(node, ast.JoinedStr) else [node]
        text = "".join(written(part, module) for part in parts)
        yield from [text] if re.match(r"[A-Z][a-z]* ", text) else ()
        return
    for child in ast.iter_child_nodes(node):
        yield from sentences(child, module)


def written(part, module):
    """With the module's constants filled in."""
    return str(part.value if isinstance(part, ast.Constant) else vars(module).get(ast.unparse(part.value), "…"))


MODULES = (given_prices, equilibrium, cooperation, deal)  # the last has the openings of those that are worded elsewhere
WARNINGS = [text for own in MODULES for text in sentences(ast.parse(inspect.getsource(own)), own)]


@pytest.fixture(scope="module")
def solved():
    return run()


def test_the_warnings_are_found():
    assert len(WARNINGS) >= 7


@pytest.mark.parametrize("text", WARNINGS, ids=lambda text: text[:40])
def test_none_is_withheld_from_the_utility(solved, text):
    case, flat = solved
    is_unsettled = text.startswith(NO_EQUILIBRIUM)  # it has what the sites could gain, and so is worded anew
    figures = {**flat.figures, "equilibrium": False} if is_unsettled else flat.figures
    shown = heatpact.financial_case(case, replace(flat, warnings=(text,), figures=figures), "utility").warnings
    assert (UNSETTLED if is_unsettled else text) in shown


def test_a_rationing_that_was_not_kept_stands_beside_the_answer_and_in_each_sites_papers(solved):
    case, flat = solved
    (text,) = (text for text in WARNINGS if "keeps the rationing" in text)
    broken = replace(flat, warnings=(text,))
    assert text in caveats_of(broken)
    assert text in heatpact.financial_case(case, broken, "mill").warnings
    assert text in heatpact.term_sheet(case, broken, "mill")
