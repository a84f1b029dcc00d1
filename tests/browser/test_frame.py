"""The strip, the counts beside the steps, undo by keyboard, and the rows of findings."""

from playwright.sync_api import expect

from scorecard_core.strategy.stages import cutoff_of, manual_cutoff
from scorecard_core.validation.stages import judged
from tests.browser.editor import choose_bins, labels, open_tile
from tests.points.drifting import dated_loans, dated_study


def test_the_strip_follows_edits_and_the_keyboard_undoes_them(app, demo):
    study = demo.set("candidates.only", ("age", "card_utilisation", "purpose"))
    strip = app.open(study, "Bins").main.locator(".strip")
    expect(strip).to_contain_text(f"Gini, holdout {judged(study).gini:.3f}")  # Bins fits nothing
    open_tile(app, "age").click("Mark as reviewed")
    expect(strip).to_contain_text("No change from the last edit")

    strip = app.main.locator("div.strip")
    open_tile(app.click("All variables"), "age")
    choose_bins(app, *labels(app)[:2]).click("Merge")  # which redraws only parts of the page
    expect(strip).to_contain_text(f"Gini, holdout {judged(app.saved.study()).gini:.3f}")
    expect(strip).to_contain_text("from the last edit")
    expect(app.page.get_by_test_id("stSidebar")).to_contain_text("Saved. age: merged")
    merged = labels(app)
    assert len(labels(app.click("Undo"))) == len(merged) + 1

    base = study.recipe.scaling.base_score
    moved = cutoff_of(study.set("scaling.base_score", base + 100)) - cutoff_of(study)
    app.step("Scorecard").fill("Base score", f"{base + 100:g}")
    expect(strip).to_contain_text(f"+{moved:g}")
    app.page.get_by_label("Base score", exact=True).press("Control+z")  # the field's own undo
    assert app.settle().saved.head().redo is None
    app.page.keyboard.press("Control+Shift+z")
    app.main.locator("h1").click()
    app.settle().page.keyboard.press("Control+z")
    expect(strip).to_contain_text(f"−{moved:g}")
    assert app.settle().saved.study().recipe.scaling.base_score == base
    app.page.keyboard.press("Control+Shift+z")
    expect(strip).to_contain_text(f"+{moved:g}")


def test_a_blocker_is_counted_at_its_step_and_shown_where_it_was_caused(app):
    study = dated_study(dated_loans(2000).iloc[[*range(2000), 0]])  # the copy is a warning
    study = study.set("validation.cross_validate", False)
    app.open(study.change(cutoff=manual_cutoff(study, 530)), "Scorecard").fill("Base score", 800)
    assert "The cutoff of 530 was set manually" in app.text
    steps = app.page.get_by_test_id("stSidebarNav")
    expect(steps.get_by_role("link", name="Cutoff , 1 blocker")).to_be_visible()

    app.click("Accept…").fill("Reason for accepting it", "A pilot")
    expect(app.page.get_by_label("Reason for accepting it").locator("visible=true")).to_have_count(
        0
    )
    assert "Accept…" in app.text  # another finding has taken its row
    expect(steps.get_by_role("link", name="blocker")).to_have_count(0)
