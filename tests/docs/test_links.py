import re
from pathlib import Path
from urllib.parse import unquote

ROOT = Path(__file__).resolve().parents[2]


def prose_of(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(encoding="utf-8"), flags=re.MULTILINE | re.DOTALL)


def anchors_of(page):
    """As GitHub makes them from the headings."""
    anchors = []
    for heading in re.findall(r"^#+ +(.*)", prose_of(page), flags=re.MULTILINE):
        text = re.sub(r"\]\([^)]*\)", "", heading)
        anchors.append(re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-"))
    repeats = (f"{anchor}-{number}" for anchor in anchors for number in range(1, anchors.count(anchor)))
    return {*anchors, *repeats}


def broken_links(page):
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose_of(page)):
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            yield link


def test_every_relative_link_and_anchor_resolves():
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("examples/**/*.md")]
    assert [f"{page.relative_to(ROOT)}: {link}" for page in pages for link in broken_links(page)] == []


def test_a_missing_page_and_a_missing_heading_are_found(tmp_path):
    page = tmp_path / "a.md"
    page.write_text("# The `heat_pump`\n[a](#the-heat_pump) [b](a.md#pump) [c](b.md) [d](https://example.org)\n")
    assert list(broken_links(page)) == ["a.md#pump", "b.md"]
