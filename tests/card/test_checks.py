import numpy as np
import pandas as pd
import pytest

from scorecard_core.card import checks as rules
from scorecard_core.card.settings import Override, Points
from scorecard_core.evaluation.counts import ScoreCounts
from scorecard_core.selection.settings import Selection
from scorecard_core.study.checking import checks, remedied
from scorecard_core.study.fitting import points_card
from tests.card.made import EVERYTHING, flipping, loans, study_of, with_cuts


def check(study, code):
    return next(item for item in checks(study) if item.code == code)


def after_remedy(study, code):
    assert check(study, code).status == "fail"
    return study.with_recipe(remedied(study.recipe, check(study, code).remedy))


def test_a_sound_card_passes_all_but_for_its_one_strong_variable():
    statuses = {item.code: item.status for item in checks(study_of(loans(20_000), holdout=0.3))}
    assert statuses.pop("dominance") == "fail"
    assert set(statuses.values()) == {"pass"}


def test_overfit_is_untested_without_a_holdout():
    assert check(study_of(loans()), "overfit").status == "untested"


def test_a_card_of_noise_is_overfitted():
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.standard_normal((800, 15)), columns=list("abcdefghijklmno"))
    study = study_of(frame.assign(bad=random.integers(0, 2, 800)), 0.5, selection=EVERYTHING)
    study = with_cuts(study, **dict.fromkeys(frame, (-1.0, -0.5, 0.0, 0.5, 1.0)))
    simpler = after_remedy(study, "overfit")
    assert len(points_card(simpler).variables) < len(points_card(study).variables)


def test_the_remedy_for_a_wrong_sign_cures_it():
    study = study_of(flipping(), selection=Selection(force_in=("shadow",)))
    assert check(after_remedy(study, "signs"), "signs").status == "pass"


def test_the_remedy_for_a_copy_cures_it():
    frame = loans().assign(copy=lambda rows: rows["strong"])
    study = study_of(frame, selection=Selection(force_in=("strong", "copy")))
    assert check(after_remedy(study, "fit"), "fit").status == "pass"


def test_a_thin_bin_is_named():
    found = check(with_cuts(study_of(loans()), strong=(0.0, 2.5)), "thin")
    assert (found.status, found.remedy.bins_of) == ("fail", "strong")


def test_points_set_against_the_risk_break_the_order_of_the_bands():
    study = with_cuts(study_of(loans(20_000), holdout=0.3), strong=(-0.5, 0.5))
    override = Override(variable="strong", bin="≥ 0.5", points=300)
    study = study.change(points=Points(overrides=(override,)))
    assert check(study, "calibration").status == check(study, "signs").status == "fail"
    assert check(after_remedy(study, "order"), "order").status == "pass"


def test_a_stated_bad_rate_does_not_fail_calibration():
    study = study_of(loans(20_000), holdout=0.3).set("points.bad_rate", 0.03)
    assert check(study, "calibration").status == "pass"


def test_pds_at_half_the_bad_rate_fail_and_offer_that_rate():
    bads = np.array([400.0, 200, 100, 60])
    counts = ScoreCounts(np.arange(4.0), 1000 - bads, bads, 1000 - bads, bads)
    assert rules.calibration(counts, bads / 1000, "here", seen=False).status == "pass"
    found = rules.calibration(counts, bads / 2000, "here", seen=False)
    assert found.status == "fail"
    assert found.remedy.settings["points.bad_rate"] == pytest.approx(760 / 4000)
