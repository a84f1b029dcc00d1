import pytest
from axe_playwright_python.sync_playwright import Axe

from scorecard_ui.navigation import STEPS
from tests.browser.driver import App
from tests.browser.editor import open_tile

OPTIONS = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"]}


def violations(app):
    found = Axe().run(app.page, options=OPTIONS).response["violations"]
    return {
        (rule["id"], node["html"][:160], node["failureSummary"][26:150])
        for rule in found
        for node in rule["nodes"]
    }


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_nothing(browser, server, demo, scheme):
    app = App.visit(browser, server, color_scheme=scheme).open(demo, "Bins")
    found = violations(open_tile(app, "age")) | violations(app.choose("Variable", "purpose"))
    for step in STEPS:
        found |= violations(app.step(step))
    app.page.context.close()
    assert not found, "\n".join(map(str, sorted(found)))
