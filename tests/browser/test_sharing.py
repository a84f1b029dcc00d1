"""A shared server: private workspaces, allowed folders, limits, and sign-in with roles."""

import os
import time

import pytest
import tomli_w
from oidc_provider_mock import User, run_server_in_thread

from scorecard_core import simulated_loans
from scorecard_core.errors import ScorecardError
from scorecard_ui.launcher import launch
from tests.browser.driver import App, Server, free_port
from tests.browser.editor import labels, open_tile


def test_another_address_than_loopback_needs_shared_mode():
    with pytest.raises(ScorecardError, match="--shared"):
        launch(host="0.0.0.0")


def test_each_visitor_has_a_private_workspace_within_limits(browser, tmp_path):
    allowed, loans = tmp_path / "allowed", simulated_loans(1000)
    allowed.mkdir()
    loans.to_parquet(allowed / "open.parquet")
    loans.to_csv(tmp_path / "private.csv", index=False)
    (allowed / "link.csv").symlink_to(tmp_path / "private.csv")
    env = {"SCORECARD_QUOTA_MB": "1", "SCORECARD_DEBUG": ""}
    with Server(tmp_path / "server", env=env, shared=True, allow=[allowed]) as server:
        first, second = App.visit(browser, server), App.visit(browser, server)
        requests = []
        first.page.on("request", lambda request: requests.append(request.url))
        first.goto().upload(tmp_path / "private.csv").main.get_by_text(
            "Check the choices"
        ).wait_for()
        address = first.settle().click("Confirm").page.url
        first.page.reload()
        assert "of 1,000 loans are bad" in first.settle().text

        second.page.goto(address)
        assert "no study of yours" in second.settle().text
        assert "private" not in second.goto().text
        second.page.get_by_role("combobox", name="Or a file on the server").click()
        options = second.page.get_by_role("option")
        options.first.wait_for()
        assert options.all_inner_texts() == ["allowed/open.parquet"]
        options.first.click()
        assert "1,000" in second.settle().click("Open the file").text

        simulated_loans(12_000).to_csv(tmp_path / "large.csv", index=False)
        assert "limit of 1 MB" in second.step("Start").upload(tmp_path / "large.csv").text

        for step in ("Bins", "Scorecard", "Stability", "Export"):
            first.step(step)
        assert all(url.startswith((server.url, "data:", "blob:")) for url in requests)
        assert str(loans["loan_id"].iloc[0]) not in server.log.read_text()

        [idle] = [
            path.parent.parent
            for path in server.workspace.folder.glob(f"visitors/*/{address[-16:]}/data")
        ]
        first.page.context.close()
        os.utime(idle, (time.time() - 31 * 86_400,) * 2)
        second.goto().click("Open the demo")
        assert not idle.exists()
        second.page.context.close()


def test_sign_in_gives_roles_and_puts_names_in_the_history(browser, tmp_path):
    port, roles = free_port(), ("analyst", "analyst2", "manager", "outsider")
    users = [
        User(sub=role, claims={"email": f"{role}@example.com", "name": f"Test {role}"})
        for role in roles
    ]
    with run_server_in_thread(user_claims=users) as provider:
        settings = {
            "auth": {
                "redirect_uri": f"http://127.0.0.1:{port}/oauth2callback",
                "cookie_secret": "only for this test, and long enough",
                "client_id": "scorecard",
                "client_secret": "only for this test",
                "server_metadata_url": f"http://localhost:{provider.server_port}/.well-known/openid-configuration",
            },
            "roles": {"analysts": ["analyst*@example.com"], "managers": ["manager@example.com"]},
        }
        (tmp_path / "sign-in.toml").write_text(tomli_w.dumps(settings))
        env = {"no_proxy": "localhost,127.0.0.1"}
        with Server(tmp_path / "server", port, env, sign_in=tmp_path / "sign-in.toml") as server:

            def signed_in(role, path=""):
                app = App.visit(browser, server)
                # The provider's own page asks for a style sheet from elsewhere.
                app.page.route(
                    lambda url: not url.startswith(("http://127.0.0.1", "http://localhost")),
                    lambda route: route.abort(),
                )
                assert "Sign in to go on" in app.goto(path).text
                app.page.get_by_role("button", name="Sign in").click()
                app.page.get_by_role("button", name=role, exact=True).click()
                app.page.get_by_text(
                    "Read only" if path else f"Signed in as Test {role}"
                ).wait_for()
                return app.settle()

            analyst = signed_in("analyst").click("Open the demo")
            open_tile(analyst.step("Bins"), "age").fill("Cuts", "30 60")
            study = analyst.page.url.removeprefix(f"{server.url}/")
            analyst.step("Stability").click("Manager's link", "tab").click("Make a link")
            review = (
                analyst.main.locator("code")
                .filter(has_text="review?")
                .inner_text()
                .removeprefix(f"{server.url}/")
            )
            assert analyst.click("History").table("History")[0]["By"] == "Test analyst"

            manager = signed_in("manager", review)
            assert "signed in as a manager" in manager.goto(study).text
            assert "no study of yours" in signed_in("analyst2").goto(study).text
            outsider = signed_in("outsider")
            assert "no role" in outsider.goto(review).text
            assert labels(analyst.goto(study)) == ["< 30", "[30, 60)", "≥ 60"]
            for context in browser.contexts:
                context.close()
