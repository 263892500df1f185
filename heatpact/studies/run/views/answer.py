"""A run's answer as HTML, for the report and the workbench."""

from __future__ import annotations

from typing import Any

from heatpact.output.numbers import money
from heatpact.output.pages.markup import Markup, bullets, note, party, tag
from heatpact.studies.run.answer import Answer


def card(title: Any, figure: str, remark: str = "") -> Markup:
    return tag("div", title, tag("strong", figure), remark, class_="card")


def below_the_headline(answer: Answer) -> list[Markup | None]:
    cards = [
        card(shown.title if shown.party is None else party(shown.party, shown.title), shown.figure, shown.remark)
        for shown in answer.cards
    ]
    return [
        bullets(answer.caveats, "warnings"),
        bullets((f"{what}: ", tag("b", words)) for what, words in answer.terms),
        tag("div", cards, class_="cards") if cards else None,
        tag("p", answer.remarks) if answer.remarks else None,
        bullets([*answer.warnings, *answer.problems], "warnings"),
        note(answer.basis) if answer.basis else None,
    ]


def gains(site: float, utility: float | None) -> Markup:
    cards = (
        card(party(p, f"The {p} gains"), money(npv))
        for p, npv in (("site", site), ("utility", utility))
        if npv is not None
    )
    return tag("div", cards, class_="cards")
