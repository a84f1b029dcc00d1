"""The Data page in a real browser."""

import pandas as pd
from playwright.sync_api import expect

from scorecard_core.data.candidates import candidates
from scorecard_core.data.stages import sample
from scorecard_core.formula import Derived
from scorecard_core.io.source import Source
from scorecard_core.monitoring.deployed import card
from scorecard_core.new_study import new_study
from scorecard_core.sample.settings import ColumnOutcome


def study_of(app):
    return app.saved.study(app.saved.head())


def press_beside(app, text, button):
    line = app.page.get_by_test_id("stHorizontalBlock").filter(has_text=text).last
    line.get_by_role("button", name=button, exact=True).click()
    app.settle()


def test_lending_club_from_a_guess_to_surplus_and_its_leaks(app, shared):
    # The counts are those of plain pandas on the file.
    app.open(new_study(Source.of(shared / "data/lending_club.csv.gz")), "Data")
    assert study_of(app).recipe.outcome is None
    app.click("Confirm")
    assert "6,431 of 42,535 loans are bad" in app.text and "over 55 months" in app.text
    app.tick("Compare with another definition")
    expect(app.main).to_contain_text("896 are bad only by yours, and 0 only by the other")
    app.tick("Compare with another definition").tick("Surplus").click("Confirm")
    assert "5,535 of 42,535 loans are bad" in app.text
    assert sum(app.chart("Volume and bad rate by month")[0]["y"]) == 42_535

    app.click("Checks", "tab")
    press_beside(app, "collection_recovery_fee", "Put back")
    assert "You put collection_recovery_fee back" in app.text
    names = candidates(study_of(app))
    assert "collection_recovery_fee" in names
    assert not {"total_rec_prncp", "recoveries", "loan_status"} & set(names)


def test_berka_loans_get_balances_from_their_transactions(app, shared):
    app.open(new_study(Source.of(shared / "data/berka_loans.asc")), "Data")
    app.choose("Bad values", "B").choose("Bad values", "D").click("Confirm")
    assert "76 of 682 loans are bad" in app.text
    app.click("Derived", "tab").tick("Second table")
    app.upload(shared / "data/berka_transactions.csv.gz")
    app.choose("Columns", "balance").click("Add variables")
    assert "balance_std: Standard deviation of balance" in app.text

    # Every transaction in this file is dated before its loan, so pandas can take them all.
    rows = pd.read_csv(shared / "data/berka_transactions.csv.gz", sep=";")
    loans = sample(study_of(app)).frame
    for statistic in ("mean", "std"):
        expected = loans["account_id"].map(rows.groupby("account_id")["balance"].agg(statistic))
        pd.testing.assert_series_equal(loans[f"balance_{statistic}"], expected, check_names=False)
    on_card = [v.name for v in card(study_of(app)).variables if v.name.startswith("balance_")]
    assert on_card
    assert on_card[0] in app.step("Scorecard").text


def test_filters_samples_and_derived_variables(app, demo):
    loans = demo.source.content
    app.open(demo, "Data").click("Samples", "tab")
    app.fill("Rows where", "agee >= 25")
    assert "Did you mean age?" in app.text
    app.fill("Rows where", "age >= 25")
    assert f"{(loans.age >= 25).sum():,} of the file's 20,000 rows" in app.text
    app.choose("Out of time from", "2025-10")
    late = ((loans.age >= 25) & (loans.issue_date >= "2025-10")).sum()
    assert app.table("Samples")[2]["Loans"] == f"{late:,}"

    app.click("Derived", "tab")
    app.page.get_by_label("Name", exact=True).fill("burden")
    app.fill("Formula", "principal / annual_income")
    app.tick("Cross").choose("First variable", "housing").choose("Second variable", "burden")
    app.click("Add variable")
    assert {"burden", "housing_by_burden"} <= set(candidates(study_of(app)))
    press_beside(app, "principal / annual_income", "Remove")
    assert "burden is used by housing_by_burden" in app.text

    app.click("Columns", "tab").click("housing")
    assert sum(app.chart("Distribution")[0]["y"]) == (loans.age >= 25).sum()
    app.page.keyboard.press("Escape")
    app.settle().page.get_by_label("If missing: years_employed").select_option("Impute")
    app.settle()
    assert study_of(app).recipe.bins.impute == ("years_employed",)


def test_a_broken_recipe_can_be_mended_on_the_page(app, demo):
    app.open(demo.set("preparation.derived", (Derived(name="x", formula="gone + 1"),)), "Data")
    assert "x cannot be derived" in app.text
    app.click("Derived", "tab").click("Remove")
    assert "2,320 of 20,000 simulated loans are bad" in app.text


def test_one_class_gets_a_plain_message_on_every_tab(app):
    rows = Source("<b>loans</b>.csv", b"*x*,bad\n1,1\n2,1\n3,1\n")
    app.open(new_study(rows).change(outcome=ColumnOutcome(column="bad", bad=("1",))), "Data")
    for tab in ("Checks", "Columns", "Rows", "Samples", "Derived", "Outcome"):
        app.click(tab, "tab")
        expect(app.main).to_contain_text("Every loan with an outcome is bad")


def test_outcomes_from_a_table_of_payments_and_of_statuses(app, tmp_path):
    # Of 40 loans of 100, every fourth pays 50 and is 90 days late. The last row dates the table.
    loans = pd.DataFrame(
        {"loan_id": range(40), "issued": "2020-01-15", "principal": 100, "term": 6}
    )
    loans["age"], late = 20 + loans.loan_id % 7, loans.loan_id % 4 == 0
    rows = loans[["loan_id"]].assign(date="2020-06-30", paid=110 - 60 * late, dpd=90 * late)
    rows.loc[40] = [1, "2022-01-31", 0, 0]
    rows.to_csv(tmp_path / "history.csv", index=False)
    app.open(new_study(Source.of(loans)), "Data").tick("Surplus").tick("From dated payments")
    app.upload(tmp_path / "history.csv").click("Confirm")
    assert "10 of 40 loans are bad" in app.text
    assert sample(study_of(app)).surplus.sum() == 30 * 10 - 10 * 50
    app.tick("Days past due").tick("From a monthly status table").click("Confirm")
    assert study_of(app).recipe.outcome.statuses.table == "history"
    assert "10 of 40 loans are bad" in app.text
    app.click("Undo")
    expect(app.page.get_by_role("combobox", name="Amount paid")).to_have_value("paid")
