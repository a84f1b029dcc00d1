import io

import duckdb
import pandas as pd

from scorecard_core.model.card import Card
from scorecard_core.monitoring.deployed import card
from scorecard_core.recipe.recipe import Recipe


def test_a_cold_link_says_what_it_needs(app):
    assert "Open a loan file or the demo first" in app.goto("export").text


def test_downloads_and_checking_an_implementation(app, demo, tmp_path):
    app.open(demo, "Export")
    assert Card.from_json(app.download("Scorecard file")) == card(demo)
    assert Recipe.from_toml(app.download("Recipe")) == demo.recipe

    app.choose("Database", "DuckDB").fill("Table", "deck")
    select = app.download("Download SQL").decode()
    deck = pd.read_csv(io.BytesIO(app.click("Test deck").download("Download test deck")))
    with duckdb.connect() as database:
        database.register("deck", deck)
        theirs = database.sql(select).df()
    theirs.to_csv(right := tmp_path / "right.csv", index=False)
    app.click("Check an implementation", role="tab").upload(right)
    assert f"All {len(deck)} cases agree on the score, points, PD, decision and reasons" in app.text

    theirs["score"] += 5 * deck["account_balance"].isna()
    theirs[["loan_id", "score"]].to_csv(wrong := tmp_path / "wrong.csv", index=False)
    (found,) = app.upload(wrong).table("Differences")
    assert (found["Variable"], found["Bin"]) == ("account_balance", "Missing")


def test_wording_a_reason_and_scoring_a_file(app, demo, tmp_path):
    first = card(demo).variables[0].name
    app.open(demo, "Export").click("Reason codes", role="tab")
    app.fill(f"Wording for {first.replace('_', ' ')}", "Too <b>high</b>")
    rows = demo.source.content.head(300).assign(housing="Boat")
    rows.drop(columns="age").to_csv(lacking := tmp_path / "lacking.csv", index=False)
    rows.assign(**{"=note": "=1+1"}).to_csv(whole := tmp_path / "new.csv", index=False)

    assert "no column age" in app.click("Score a file", role="tab").upload(lacking).text
    assert "Scored 300 rows" in app.upload(whole).text and "first at row 1: Boat" in app.text
    scored = pd.read_csv(io.BytesIO(app.download("Scored file")))
    assert set(scored["'=note"]) == {"'=1+1"}
    assert scored["loan_id"].tolist() == rows["loan_id"].tolist()
    assert scored["score"].tolist() == card(demo).score(rows)["score"].tolist()
    assert "Too <b>high</b>" in set(scored["reason_1"])
