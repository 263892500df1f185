"""Uploads, and how they are read."""

from tests.heatpact.workbench.browser.steps import create, expect, upload, visit


def test_a_bad_upload_is_explained_and_not_kept(page, served):
    create(page, "Uploads", "foundry")
    visit(page, "Data")
    for name, content, words in (("a.csv", b"\x89PNG\0\0\1", "neither text nor"), ("a.exe", b"1", "no series file")):
        upload(page.get_by_label("Upload a series"), name, content)
        expect(page.get_by_role("alert")).to_contain_text(words)
    assert [own.name for own in (served[1] / "Uploads").iterdir()] == ["case.yaml"]
    upload(page.get_by_label("Upload a series"), "open.csv", b"hour;load\n1;1.234\n2;2.345\n")
    expect(page.locator("#reading .fault")).to_contain_text("1.234 or 1234")
    page.locator("#reading").get_by_label("Decimal").select_option(label="comma")
    expect(page.locator("#reading")).to_contain_text("sum 3,579")
