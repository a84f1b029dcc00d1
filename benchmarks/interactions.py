"""Five-fold AUC with two-way tables: `python -m benchmarks.interactions [SET…] [--peer]`.

The folds are those of `benchmarks.accuracy`, and everything is learnt again inside each. `--peer`
adds InterpretML's boosting machine at its defaults, which takes about an hour on one core. `--bags`
shortens that by averaging fewer than its 14 fits.
"""

import argparse
import sys

import pandas as pd
from sklearn.metrics import roc_auc_score

from benchmarks.public import SETS, folds
from scorecard_core.data.stages import engine
from scorecard_core.pipeline.state import StudyState
from scorecard_core.points.stages import points_card
from scorecard_core.sample.rows import HOLDOUT


def interpret_ml(train: pd.DataFrame, test: pd.DataFrame, bags: int) -> dict[str, float]:
    from interpret.glassbox import ExplainableBoostingClassifier

    def variables(rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows.drop(columns="bad")
        return rows.astype({name: object for name in rows if rows[name].dtype.kind not in "fi"})

    model = ExplainableBoostingClassifier(outer_bags=bags).fit(variables(train), train["bad"])
    pds = model.predict_proba(variables(test))[:, 1]
    return {"InterpretML": roc_auc_score(test["bad"], pds), "Its terms": len(model.term_names_)}


def fold_figures(frame: pd.DataFrame, fold: StudyState, pairs: int, bags: int) -> dict[str, float]:
    """With no `bags`, InterpretML is left out."""
    held, found = engine(fold).sample().split == HOLDOUT, {}
    for name, study in {"Default": fold, "Joint fit": fold.set("joint_fit.on", True)}.items():
        plain, card = points_card(study), points_card(study.set("interactions.count", pairs))
        for column, own in {name: plain, f"{name} with tables": card}.items():
            found[column] = roc_auc_score(frame["bad"][held], own.score(frame[held])["pd"])
        found[f"{name}: tables"] = len(card.interactions)
    return found | (interpret_ml(frame[~held], frame[held], bags) if bags else {})


def main(names: list[str], pairs: int, seed: int, bags: int) -> None:
    means = {}
    for name in names:
        frame, studies = SETS[name].read(), folds(SETS[name].study(), seed)
        means[name] = pd.DataFrame(fold_figures(frame, f, pairs, bags) for f in studies).mean()
        print(name, means[name].round(4).to_dict(), file=sys.stderr, flush=True)
    table = pd.DataFrame(means).T
    table.loc["Mean"] = table.mean()
    print(table.round(4).to_string())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=list(SETS))
    parser.add_argument("--pairs", type=int, default=10, help="at most")
    parser.add_argument("--seed", type=int, default=0, help="of the folds")
    parser.add_argument("--peer", action="store_true", help="needs the group `bench`")
    parser.add_argument("--bags", type=int, default=14)
    arguments = parser.parse_args()
    main(arguments.sets, arguments.pairs, arguments.seed, arguments.bags * arguments.peer)
