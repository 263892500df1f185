"""Writes the case of a first estimate."""

from __future__ import annotations

from pathlib import Path

from jinja2 import StrictUndefined, Template

from heatpact.cases.writing import flow_text
from heatpact.workbench.projects.estimate.answers import Answers

# It ends the case's name, and so stands above the answer in every report.
CAVEAT = "a first estimate from typical profiles and round costs"
TRIED = "your price"  # the name of a contract
# None of them is a quotation or comes from a survey.
ROUND_FIGURES = {
    "exchanger": 100,  # EUR/kW
    "heat_pump": 800,  # EUR/kW of heat
    "station": 100_000,  # EUR
    "station_per_kw": 30,
    "pipe": 700,  # EUR/m of trench
    "plant_life": 20,
    "pipe_life": 30,
    "maintenance": 2,  # %
    "loss": 10,  # %
    "carnot_share": 50,  # %
    "approach": 5,  # K
    "least_lift": 25,  # K
}
ASSUMPTIONS = tuple(
    sentence.format_map(ROUND_FIGURES)
    for sentence in (
        "The works pays for the connection: {station:,} EUR and {station_per_kw} EUR/kW for the station, and "
        "{pipe} EUR for each metre of pipe. It lasts {pipe_life} years.",
        "A heat exchanger costs {exchanger} EUR/kW. A heat pump costs {heat_pump} EUR/kW and reaches {carnot_share} % "
        "of the ideal efficiency. Each lasts {plant_life} years, and is built at the size that pays best, "
        "or not at all.",
        "Upkeep is {maintenance} % of the investment a year. What is left of a plant's life at the end is credited.",
        "The network loses {loss} % of its heat. The works gets rid of unsold heat for free.",
        "Prices stay as they are. Grants, tax and tonnes of CO2 are not counted.",
    )
)


def _short(size: float) -> str:
    return f"{float(f'{size:.3g}'):f}".rstrip("0").rstrip(".")


def case_text(name: str, answers: Answers) -> str:
    values = answers.values
    needs_a_pump = values["warmth"] < values["supply"] + ROUND_FIGURES["approach"]
    power, above_any_peak = values["waste_heat"] / values["hours"], values["sold"] / 1000
    text = Path(__file__).with_name("case.yaml.jinja").read_text(encoding="utf-8")
    return Template(text, undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True).render(
        {key: f"{value:.10g}" for key, value in values.items()},
        name=flow_text(f"{name}: {CAVEAT}"),
        origin={key: "assumed" if key in answers.assumed else "your answer" for key in values},
        said={key: answers.in_words(key) for key in values},
        tried=TRIED,
        round=ROUND_FIGURES,
        needs_a_pump=needs_a_pump,
        power=f"{power:.6g}",
        # No size may hang on the yearly waste heat, which a measured series can exceed by far.
        most=_short(above_any_peak),
        connection=f"{ROUND_FIGURES['station'] + ROUND_FIGURES['pipe'] * values['distance']:.0f}",
    )
