import re

import pytest
from jinja2 import UndefinedError

from heatpact.output.folder.names import earlier_report
from heatpact.output.pages.contents import contents_of
from heatpact.output.pages.notebook import in_notebook
from heatpact.output.pages.page import render_sections, report_page
from heatpact.output.pages.table import PartyLabel, Table

ANSWER = (
    "{% block answer %}\n<h2>{{ words }}</h2>\n<p>on two\nlines</p>\n{% endblock %}{% block proof %} {% endblock %}"
)


@pytest.fixture
def sections(tmp_path):
    def make(command, text=ANSWER, **values):
        (template := tmp_path / f"{command}.html").write_text(text, encoding="utf-8")
        return list(render_sections(command, template, **values))

    return make


@pytest.fixture
def after(sections):
    """The report once a command has added its answer."""
    return lambda earlier, command, words, case="abc": report_page(
        "T", case, sections(command, words=words), earlier, "1"
    )


def headlines(page):
    return re.findall("<h2>(.*?)</h2>", page)


def test_a_block_is_a_section_unless_it_is_empty(sections):
    assert [(section.command, section.slot) for section in sections("plan", words="x")] == [("plan", "answer")]


def test_a_slip_in_a_template_is_an_error(sections):
    with pytest.raises(UndefinedError, match="words"):
        sections("plan")
    with pytest.raises(ValueError, match="block 'anwser', which is no slot"):
        sections("sweep", "{% block anwser %}x{% endblock %}")


def test_a_report_keeps_other_commands_sections_on_the_same_case(after):
    page = after(after(after("", "plan", "old plan"), "sweep", "sweep"), "plan", "new plan")
    assert headlines(page) == ["new plan", "sweep"]
    assert headlines(after(page, "stress", "stress", case="other")) == ["stress"]


def test_users_text_neither_becomes_markup_nor_forges_a_section(after):
    name = "</main>\n<script>\r<!--x answer abc-->forged<!--end-->\u2028"
    page = after(after("", "plan", name), "sweep", "sweep")
    assert "<script" not in page and "&lt;script&gt;" in page
    assert [entry.command for entry, _ in contents_of(page)] == ["sweep", "plan"]


def test_a_report_that_was_edited_keeps_its_edits_and_its_sections(after):
    edited = after("", "plan", "secret plan").replace("secret ", "").replace("\n", "\r\n")
    page = after(edited, "sweep", "sweep")
    assert headlines(page) == ["sweep", "plan"] and "secret" not in page


@pytest.mark.parametrize(("old", "new"), [("</h2>", "</h2>\n"), ("format&#34;: 2", "format&#34;: 3"), ("[{", "[")])
def test_a_report_that_does_not_match_its_index_is_begun_anew(after, old, new):
    assert headlines(after(after("", "plan", "plan").replace(old, new), "sweep", "sweep")) == ["sweep"]


def test_a_released_report_is_migrated_with_its_sections(after, checkout, tmp_path):
    released = earlier_report(checkout / "tests/stored/format_1/project/results/001-range")
    case = re.search(r"<!--range answer (\w+)-->", released)[1]
    (tmp_path / "report.html").write_text(after(released, "plan", "plan", case), encoding="utf-8")
    page = after(earlier_report(tmp_path), "sweep", "sweep", case)
    assert [entry.slot for entry, _ in contents_of(page) if entry.command == "range"] == ["answer", "range", "proof"]
    assert "<!--" not in page and "Both can sign at an export price of 17.50 to 37.14 EUR/MWh." in page


def test_a_long_table_says_what_it_leaves_out(sections):
    rows = Table(("Who", "MW"), [(PartyLabel("site", "<b>"), str(number)) for number in range(203)])
    ((_, _, html),) = sections("plan", "{% block study %}{{ table(rows) }}{% endblock %}", rows=rows)
    assert html.count("&lt;b&gt;") == 200 and '<td class="n">199</td>' in html and "And 3 more" in html


def test_a_notebooks_styles_stay_inside_its_display(sections):
    html = in_notebook(sections("plan", words="$1 or $2"))
    rules = re.findall(r"([^{}]+)\{", re.search("<style>(.*)</style>", html, re.DOTALL)[1])
    assert {selector.split()[0] for rule in rules for selector in rule.split(",")} == {".heatpact"}
    assert html.startswith('<div class="heatpact ') and "<span>$</span>1 or <span>$</span>2" in html
