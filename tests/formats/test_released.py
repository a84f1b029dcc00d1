"""What a release stored opens, whole, in every later one. The samples are never rewritten.

Each folder holds one study of simulated loans in every stored form, and the scores that the
release which wrote it gave to some of them.
"""

import json
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from scorecard_core import Card, Recipe
from scorecard_core.study import archive
from scorecard_core.study.bins import bins_of
from scorecard_core.study.finished import card
from scorecard_core.study.workspace import Workspace

FOLDERS = pytest.mark.parametrize(
    "folder", sorted(Path(__file__).parent.glob("version_*")), ids=lambda p: p.name
)


def holds(whole, part):
    """Whether a value has all that a stored one had. A later release may add fields."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@FOLDERS
def test_the_card_scores_as_it_did(folder):
    opened, scored = Card.load(folder / "card.json"), pd.read_csv(folder / "scored.csv")
    assert holds(json.loads(opened.to_json()), json.loads((folder / "card.json").read_bytes()))
    again = opened.score(scored)
    assert again["score"].tolist() == scored["score"].tolist()
    assert again["decision"].tolist() == scored["decision"].tolist()


@FOLDERS
def test_the_recipe_keeps_every_setting(folder):
    stored = tomllib.loads((folder / "recipe.toml").read_text(encoding="utf-8"))
    assert holds(tomllib.loads(Recipe.load(folder / "recipe.toml").to_toml()), stored)


@FOLDERS
def test_the_study_opens_from_its_file_and_from_a_workspace(folder, tmp_path):
    workspace = Workspace(shutil.copytree(folder / "workspace", tmp_path / "workspace"))
    archive.unpack((folder / "study.scorecard").read_bytes(), "study.scorecard", workspace)
    assert len(workspace.studies()) == 2
    for saved, head in workspace.studies():
        study = saved.study()
        assert study.recipe == Recipe.load(folder / "recipe.toml")
        assert [entry.reason for entry in saved.history()] == ["", "Policy bands"]
        assert head.redo == "Set PDO to 30"
        assert saved.versions()[0].card == Card.load(folder / "card.json")
        assert bins_of(study, "age").rule.cuts == (30, 60)
        assert card(study).variables
