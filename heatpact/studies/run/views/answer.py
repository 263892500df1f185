"""A run's answer as HTML, for the report and the workbench."""

from __future__ import annotations

from markupsafe import Markup

from heatpact.output.pages.templating import render, template_of
from heatpact.studies.run.answer import Answer


def answer_html(answer: Answer) -> Markup:
    return render(template_of(__file__), answer=answer)
