"""Studies: functions of a case that solve it, once or many times, and return tables.

Each is one folder with `solve`, `result` and `views`, on the shared `frame`.
"""

# Each study's command, with the name under which heatpact exports its result. The help lists them in this order.
STUDIES = {
    "run": "Result",
    "range": "BargainingRange",
    "tariff": "Tariff",
    "offers": "Offers",
    "sweep": "Sweep",
    "stress": "Stress",
    "regret": "Regret",
    "plan": "SupplyPlan",
    "pareto": "Pareto",
    "typical": "TypicalPeriods",
    "screen": "Screening",
}
