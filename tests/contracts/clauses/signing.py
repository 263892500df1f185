"""Contracts with clauses, on the town of towns.py."""

from tests.contracts.towns import town

THREE_YEARS = "economics: {years: 3, interest: 1}"  # worth 0.5, 0.25 and 0.125
BURNER = "burner: {type: source, grid: flue, capacity: 3, cost: 50}"
SECOND = """
stations: {low: {network: cool, export_limit: 9, import_limit: 0}}
site: {components: {drain: {type: waste_heat, load: 3, heat: low}}}
utility:
  grids: {cool: {carrier: heat, supply: 30}}
  components:
    pool: {type: demand, grid: cool, load: 2}
    pool_boiler: {type: source, grid: cool, capacity: 5, cost: 45}
"""


def terms(clauses="", export=30, import_=99, more=""):
    return f"{{model: contractual, export_price: {export}, import_price: {import_}, clauses: {{{clauses}}}, {more}}}"


def income(result, item):
    """What the site is paid under this item, in each year in which it has a line."""
    return (-result.books.query("party == 'site' and kind == 'transfer' and item == @item")["cost"]).tolist()


def refusal(*arguments, **keys):
    case = town(*arguments, **keys)
    return " ".join(map(str, case.contracts["deal"].refusals(case.system)))
