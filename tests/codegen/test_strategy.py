"""A strategy in the deployable model: scoring, the runtimes, the test deck and its check."""

from itertools import product

import pandas as pd
import pytest

from scorecard_core import Card, ScorecardError, check_implementation, export_card, make_deck
from scorecard_core.model.approval import Approval
from scorecard_core.model.card import model_id
from scorecard_core.model.differences import differences
from scorecard_core.model.strategy import TERMS, Strategy
from tests.codegen.cards import small_card
from tests.codegen.strategies import BY_HAND, ROWS, strategy_card


@pytest.fixture(scope="module")
def card():
    return strategy_card()


def assert_by_hand(scored):
    rows = scored.astype(object).where(scored.notna() & (scored != ""), None).to_dict("records")
    for row, (applicant, decision, rule, reasons, terms) in zip(rows, BY_HAND, strict=True):
        found = [row[f"reason_{place}"] for place in (1, 2, 3, 4)]
        assert (row["decision"], row["rule"]) == (decision, rule), applicant
        assert found == [*reasons, None, None, None, None][:4], applicant
        due = [term and pytest.approx(term, rel=1e-12) for term in terms]
        assert [row[name] for name in TERMS] == due, applicant


def test_decisions_reasons_and_terms_by_hand(card):
    assert_by_hand(card.score(ROWS))
    assert Card.from_json(card.to_json()) == card
    assert list(card.score(ROWS.head(0))) == list(card.score(ROWS))


def test_a_scorecard_without_a_strategy_is_as_it_was():
    plain, empty = small_card(), small_card().replace(strategy=Strategy())
    assert model_id(plain) == model_id(empty) == "ad93c12bfc05"  # as before there were strategies
    assert "strategy" not in empty.to_json()
    pd.testing.assert_frame_equal(plain.score(ROWS), empty.score(ROWS))
    assert "rule" not in plain.score(ROWS)


def test_a_column_that_only_a_rule_reads_is_required(card):
    with pytest.raises(ScorecardError, match="no column `income`"):
        card.score(ROWS.drop(columns="income"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("amount > 50000", "amount + 1", "`Large` cannot be applied.*not a condition"),
        ("amount > 50000", "salary > 1", "`inputs` lacks `salary`"),
        ('"second": "bureau"', '"second": "channel"', "where a number is needed"),
        ('"name": "Small"', '"name": "large"', "`large` already names a rule or a segment"),
        ("700.0", "400.0", "must rise"),
        ('"min_score": 632.0', '"min_score": 1.0', "highest scores to the lowest"),
    ],
)
def test_a_damaged_strategy_is_refused(card, old, new, message):
    with pytest.raises(ScorecardError, match=message):
        Card.from_json(card.to_json().replace(old, new))


def test_a_strategy_needs_a_cutoff(card):
    with pytest.raises(ScorecardError, match="needs a cutoff"):
        card.replace(decision=None)


def changed(card, old, new):
    assert old in card.to_json()
    return Card.from_json(card.to_json().replace(old, new, 1))


@pytest.fixture(scope="module")
def deck(card):
    return make_deck(card)


MISTAKES = [
    ("age < 18", "age <= 18", "Minor"),
    ("age >= 0", "age > 0", "Minor"),
    ("amount > 50000", "amount >= 50000", "Large"),
    ("amount > 50000", "amount > 50001", "Large"),
    ('"unless_declined": true', '"unless_declined": false', "Large"),
    ('"Staff"\n', '"Staff", "Broker"\n', "Staff"),
    ("burden >= 5", "burden > 5", "Burden"),
    ("burden >= 5", "burden >= 4.999", "Burden"),
    ('"if_missing": "apply"', '"if_missing": "pass"', "Burden"),
    ('"if_missing": "pass"', '"if_missing": "apply"', "Minor"),
    ("Low income", "Income", "Burden"),
    ('"cutoff": 640.0', '"cutoff": 630.0', "Broker"),
    ('"refer_from": 607.0', '"refer_from": 608.0', "Broker"),
    ("amount < 1000", "amount <= 1000", "Small"),
    ("700.0", "700.5", "Score matrix"),
    ('"cutoff": 600.0', '"cutoff": 610.0', "the cutoff"),
    ('"limit": 20000.0', '"limit": 20001.0', None),
    ('"rate": 0.11', '"rate": 0.1101', None),
]


@pytest.mark.parametrize(("old", "new", "rule"), MISTAKES)
def test_a_slip_in_the_strategy_is_caught_and_named(card, deck, old, new, rule):
    slipped = changed(card, old, new)
    found = check_implementation(deck, slipped.score(deck.applicants))
    assert (f"by {rule}" if rule else "") in [difference.bin for difference in found.differences]
    assert model_id(slipped) != model_id(card) and len(differences(card, slipped)) == 1


def test_the_deck_catches_any_wrong_cell_and_rules_out_of_order(card, deck):
    def caught(**changes):
        slipped = card.replace(strategy=card.strategy.replace(**changes))
        return check_implementation(deck, slipped.score(deck.applicants)).wrong > 0

    assert not deck.unreached and not caught()
    matrix, rules = card.strategy.matrix, card.strategy.rules
    for row, column in product(range(3), repeat=2):
        cells = [list(own) for own in matrix.cells]
        cells[row][column] = "accept" if cells[row][column] == "refer" else "refer"
        assert caught(matrix=matrix.replace(cells=cells)), (row, column)
    for at in (1, 2):  # Large gives way to Minor in either order
        assert caught(rules=(*rules[:at], rules[at + 1], rules[at], *rules[at + 2 :])), at
    assert caught(segments=card.strategy.segments[::-1])


def test_a_check_of_scores_alone_says_that_the_strategy_is_unchecked(deck):
    found = check_implementation(deck, deck.expected[["score"]])
    assert "not fully checked: there is no `decision`, `rule`" in found.summary
    assert not check_implementation(deck, deck.expected).unchecked


def test_the_deck_names_a_rule_that_can_never_decide(card):
    rules = (*card.strategy.rules, {"name": "Child", "when": "age >= 1 and age < 10"})
    idle = make_deck(card.replace(strategy=card.strategy.replace(rules=rules)))
    assert idle.notes == ["No case was found for `Child`, as the rule that decides."]


def test_changes_of_strategy_in_words(card):
    assert differences(card, changed(card, "age < 18", "age < 21")) == [
        "The policy rule `Minor` was “decline where age >= 0 and age < 18”, and is "
        "“decline where age >= 0 and age < 21”."
    ]
    assert differences(card, changed(card, '"rate": 0.11', '"rate": 0.12')) == [
        "The terms of `B` have changed: offered rate from 0.11 to 0.12."
    ]
    assert differences(card, changed(card, "amount / income", "amount / income * 2")) == [
        "`burden`, which the strategy tests, is computed differently."
    ]
    assert len(differences(small_card(), card)) == 8  # four rules, two segments, matrix and terms
    assert differences(small_card(), card, with_decisions=False) == []


@pytest.mark.parametrize("to", ["sql", "python", "pmml", "sas"])
def test_an_export_says_whether_its_version_is_approved(card, to):
    def heading(own):
        return " ".join(export_card(own, to).text.split())

    record = Approval(status="live", model_id=model_id(card), version="3", by="validator")
    approved = card.replace(approval=record)
    assert model_id(approved) == model_id(card)
    assert "No approval is recorded." in heading(card)
    assert "Recorded as approved by validator, version 3 (names typed" in heading(approved)
    assert "Not approved: changed since" in heading(changed(approved, "age < 18", "age < 17"))
    retired = card.replace(approval=record.replace(status="retired"))
    assert "Not approved: version 3 is retired." in heading(retired)
