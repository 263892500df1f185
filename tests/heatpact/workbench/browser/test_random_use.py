"""A restless user and a server that crashes, against a plain model of what each file has to hold."""

import os
import random
from dataclasses import dataclass, field, replace

import pytest

from tests.heatpact.workbench.browser.steps import expect
from tests.heatpact.workbench.browser.two_cases import (
    FILES,
    INTEREST,
    ORIGINAL,
    PERIODS,
    PRICE,
    box,
    expect_place,
    expect_saved,
    on_disk,
    status,
    weights_in,
    write_project,
)

SEEDS = range(int(os.environ.get("HEATPACT_BROWSER_SEEDS", "1")))
STEPS, CRASHES, STEPS_WHILE_DOWN = 54, 2, 7
PAGES = ("Contracts", "Data", "Text")


@dataclass(frozen=True)
class Content:
    price: int = 30
    interest: float = 0
    weights: tuple = (1, 2, 3, 4, 5, 6)
    notes: tuple = ()


@dataclass
class Model:
    """Of one case: its content after each edit, and the pages on which those were made that still wait."""

    contents: list = field(default_factory=lambda: [Content()])
    waiting: list = field(default_factory=list)


def content_of(file):
    notes = tuple(line for line in file.read_text(encoding="utf-8").splitlines() if line.startswith("# note"))
    return Content(on_disk(file, PRICE), on_disk(file, INTEREST), tuple(weights_in(file)), notes)


class User:
    def __init__(self, tab, server, seed):
        self.tab, self.server, self.random = tab, server, random.Random(seed)
        self.folder = write_project(server.folder / "p", periods=6)
        self.models = {name: Model() for name in FILES}
        self.history, self.position = [(ORIGINAL, "Contracts")], 0
        self.read = {ORIGINAL}  # since the page was loaded
        self.numbers = iter(range(100, 10_000))
        tab.goto(f"{server.address}/#project=p&case={ORIGINAL}&page=contracts")

    @property
    def place(self):
        return self.history[self.position]

    @property
    def model(self):
        return self.models[self.place[0]]

    def can_edit(self):
        """Forms wait for a text or a removal, and the page Text waits for the forms."""
        page = self.place[1]
        has_an_entry_to_spare = page != "Data" or len(self.model.contents[-1].weights) > 1
        return has_an_entry_to_spare and all(earlier == page != "Data" for earlier in self.model.waiting)

    def begin_an_edit(self):
        content, number, page = self.model.contents[-1], next(self.numbers), self.place[1]
        if page == "Text":
            self.tab.get_by_label("The case file").press("Control+End")
            self.tab.keyboard.insert_text(f"# note {number}\n")
            content = replace(content, notes=(*content.notes, f"# note {number}"))
        elif page == "Data":
            index = self.random.randrange(len(content.weights))
            self.tab.locator(f'[data-entry="{PERIODS}.{index}"]').get_by_role("button", name="Remove").dblclick()
            content = replace(content, weights=content.weights[:index] + content.weights[index + 1 :])
        elif self.random.random() < 0.5:
            box(self.tab, PRICE).fill(str(number))
            content = replace(content, price=number)
        else:
            box(self.tab, INTEREST).fill(str(number / 10_000))
            content = replace(content, interest=number / 10_000)
        self.model.contents.append(content)
        if not self.server.is_up:
            self.model.waiting.append(page)

    def edit(self):
        """Half of the time, the field is still being typed in when its page is left."""
        if not self.can_edit():
            return
        self.begin_an_edit()
        if self.random.random() < 0.5 or not self.leave():
            self.tab.keyboard.press("Tab")

    def leave(self):
        ways = [self.back, self.forward, self.reload, self.visit, self.switch]
        return self.random.choices(ways, [2, 1, 1, 3, 1])[0]()

    def can_open(self, case):
        return self.server.is_up or case in self.read

    def move(self, by, button):
        if not 0 <= self.position + by < len(self.history) or not self.can_open(self.history[self.position + by][0]):
            return False
        self.position += by
        button()
        return True

    def back(self):
        return self.move(-1, self.tab.go_back)

    def forward(self):
        return self.move(1, self.tab.go_forward)

    def reload(self):
        if self.server.is_up:
            self.tab.reload()
            self.read = set()
        return self.server.is_up

    def go_to(self, case, page):
        self.position += 1
        self.history[self.position :] = [(case, page)]
        return True

    def visit(self):
        page = self.random.choice([other for other in PAGES if other != self.place[1]])
        self.tab.locator("nav a", has_text=page).click()
        return self.go_to(self.place[0], page)

    def switch(self):
        (case,) = set(FILES) - {self.place[0]}
        if not self.can_open(case):
            return False
        self.tab.get_by_label("Case", exact=True).select_option(case)
        return self.go_to(case, self.place[1])

    def undo(self):
        """Without a server it takes back only what waits, and the first of those only if it cannot have arrived."""
        if len(self.model.contents) == 1:
            return
        self.tab.get_by_role("button", name="Undo", exact=True).dblclick()
        if not self.server.is_up and len(self.model.waiting) < 2:
            refusal = self.tab.get_by_text("Nothing was undone")
            taken_back = status(self.tab).get_by_text("Saved, ")
            expect(refusal.or_(taken_back) if self.model.waiting else refusal).to_be_visible()
            if refusal.is_visible():
                self.tab.keyboard.press("Escape")
                return
        self.model.contents.pop()
        del self.model.waiting[-1:]

    def crash(self):
        """At times with an edit on its way, of which nobody can tell whether it has been saved."""
        if self.can_edit() and self.random.random() < 0.5:
            self.begin_an_edit()
            self.tab.keyboard.press("Tab")
            self.server.kill()
            expect(status(self.tab)).not_to_have_text("Saving…")
            if status(self.tab).text_content() == "Not saved":
                self.model.waiting.append(self.place[1])
        else:
            self.server.kill()

    def restart(self):
        self.server.start()
        expect(self.tab.locator("#unsaved")).to_be_empty()
        for model in self.models.values():
            model.waiting.clear()

    def check(self):
        case, page = self.place
        expect_place(self.tab, case, page)
        self.read.add(case)
        if self.model.waiting:
            expect(status(self.tab)).to_have_text("Not saved")
        else:
            self.check_screen(self.model.contents[-1])
            expect_saved(self.tab)
            assert content_of(self.folder / case) == self.model.contents[-1]
        if page == "Contracts" and "Text" not in self.model.waiting:
            self.check_screen(self.model.contents[-1])
        # The other case holds nothing but what was typed into it, whether or not its last edit has arrived.
        for name, model in self.models.items():
            assert content_of(self.folder / name) in model.contents[-2 - len(model.waiting) :]
            assert (self.folder / name).read_text(encoding="utf-8").startswith(f"# {name}\n")

    def check_screen(self, content):
        case, page = self.place
        if page == "Contracts":
            expect(box(self.tab, PRICE)).to_have_value(str(content.price))
            expect(box(self.tab, INTEREST)).to_have_value(str(content.interest))
        elif page == "Data":
            expect(self.tab.locator(f'[data-entry^="{PERIODS}."]')).to_have_count(len(content.weights))
            for index, weight in enumerate(content.weights):
                expect(box(self.tab, f"{PERIODS}.{index}.weight")).to_have_value(str(weight))
        else:
            expect_saved(self.tab)
            expect(self.tab.get_by_label("The case file")).to_have_value((self.folder / case).read_text("utf-8"))


@pytest.mark.parametrize("seed", SEEDS)
def test_after_each_step_the_file_is_what_the_screen_calls_saved(tab, restartable, seed):
    user = User(tab, restartable, seed)
    steps = user.random.choices([user.edit, user.leave, user.undo], [5, 2, 2], k=STEPS)
    for crash in range(CRASHES, 0, -1):
        at = crash * STEPS // (CRASHES + 1)
        steps[at:at] = [user.crash]
        steps.insert(at + STEPS_WHILE_DOWN, user.restart)
    user.check()
    for step in steps:
        print(step.__name__, user.place)  # shown when it fails
        step()
        user.check()
    user.switch()
    user.check()
