"""A strategy's results over all applicants: the loans, and the rejects under two assumptions."""

import numpy as np
import pandas as pd

from scorecard_core.data.stages import loans
from scorecard_core.decisioning import what_if
from scorecard_core.decisioning.cells import Policy, bad, total
from scorecard_core.decisioning.results import cells_of, policies
from scorecard_core.decisioning.stages import loss_given_default
from scorecard_core.formula import evaluate, trees
from scorecard_core.model.scoring import card_scores
from scorecard_core.pipeline.state import StudyState, stage
from scorecard_core.points.stages import points_card
from scorecard_core.rejects.applicants import lacked, screened
from scorecard_core.rejects.pooling import missing_like
from scorecard_core.rejects.results import UPLIFTS, acceptance_rate
from scorecard_core.rejects.stages import accepts_card
from scorecard_core.sample.rows import BAD, GOOD
from scorecard_core.sample.splitting import amount_column
from scorecard_core.wording import exact, listing, percent, plural


def uplifts(study: StudyState) -> tuple[float, float]:
    """How many times as likely to be bad as a like loan a reject is taken to be, low and high."""
    own = study.recipe.rejects.uplift
    return min(*UPLIFTS, own), max(*UPLIFTS, own)


@stage
def _rejects(study: StudyState) -> pd.DataFrame:
    """Typed like the loans, with what they lack as missing."""
    frame = screened(study).frame
    return pd.DataFrame(
        {
            name: frame[name] if name in frame else missing_like(column, len(frame))
            for name, column in loans(study).frame.items()
        }
    )


def cells_with_rejects(
    study: StudyState, split: int | None, policy: Policy, uplift: float
) -> pd.DataFrame:
    """Each reject is part good and part bad, and they keep their share of all applicants.

    One without an amount has the loans' mean. For each unit lent, they earn or lose what the
    sample's good or bad loans did.
    """
    cells, frame, rejects = cells_of(study, split, policy), _rejects(study), screened(study)
    card = points_card(study)
    plain = card if study.recipe.rejects.method == "none" else accepts_card(study)
    score, names = card_scores(card, frame), trees(frame)
    pds = np.minimum(plain.scaling.pd_at(card_scores(plain, frame)) * uplift, 1)
    weight = rejects.frame_weight * cells["weight"].sum() / rejects.loans_weight
    column = amount_column(study.recipe.roles, study.recipe.outcome)
    mean = np.average(cells["loan"], weights=cells["weight"])
    if column:
        frame = frame.assign(**{column: frame[column].fillna(mean)})
    added = pd.DataFrame(
        {
            "score": score,
            "rows": 0,
            "pd": pds,
            "uplift": pds / card.scaling.pd_at(score),
            "loan": frame[column].to_numpy() if column else mean,
            **{c.column: evaluate(c.tree(names), _rejects(study)).to_numpy() for c in policy.codes},
        }
    )
    cells = cells.assign(uplift=1.0, lent=cells["weight"] * cells["loan"].fillna(1))
    parts = [cells]
    for outcome, share, like in ((GOOD, 1 - pds, ~bad(cells)), (BAD, pds, bad(cells))):
        rate = total(cells, "earned", like) / (total(cells, "lent", like) or np.nan)
        earned = rate * weight * share * added["loan"].fillna(1)
        parts.append(added.assign(outcome=outcome, weight=weight * share, earned=earned))
    return pd.concat(parts, ignore_index=True)


@stage
def over_applicants(study: StudyState, split: int | None) -> dict[str, list[what_if.Result]]:
    """The "present" and the "proposed" strategy, each under the low and the high uplift."""
    lgd = loss_given_default(study)
    return {
        name: [
            what_if.result(own, cells_with_rejects(study, split, own, uplift), lgd)
            for uplift in uplifts(study)
        ]
        for name, own in policies(study).items()
    }


@stage
def applicant_frontiers(study: StudyState, split: int | None) -> dict[str, list[pd.DataFrame]]:
    """Each strategy's frontier, under the low and the high uplift."""
    lgd = loss_given_default(study)
    return {
        name: [
            what_if.frontier(own, cells_with_rejects(study, split, own, uplift), lgd)
            for uplift in uplifts(study)
        ]
        for name, own in policies(study).items()
    }


def assumptions(study: StudyState) -> str:
    """What the figures over all applicants rest on."""
    low, high = map(exact, uplifts(study))
    text = (
        f"The {plural(len(screened(study).rows), 'reject')} kept on Rejects have no outcome. They "
        f"are taken to be {low} to {high} times as likely to go bad as loans with the same score, "
        f"and to be {percent(1 - acceptance_rate(study))} of all applicants."
    )
    read = [variable.name for variable in points_card(study).variables]
    read += [name for own in policies(study).values() for name in own.strategy.names]
    if gaps := [f"`{name}`" for name in lacked(study) if name in read]:
        text += f" They mostly lack {listing(gaps)}, and are decided as missing there."
    return text
