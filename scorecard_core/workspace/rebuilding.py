"""Building a version again from its data and recipe, to confirm its model ID."""

from dataclasses import dataclass, replace

from scorecard_core.errors import ScorecardError
from scorecard_core.model.card import Card, model_id
from scorecard_core.model.differences import differences
from scorecard_core.monitoring import deployed
from scorecard_core.monitoring.portfolio import has_own_card, monitored_card
from scorecard_core.pipeline.cache import Cache
from scorecard_core.pipeline.state import StudyState
from scorecard_core.wording import listing
from scorecard_core.workspace.steps import Version
from scorecard_core.workspace.store import SavedStudy


@dataclass(frozen=True)
class Rebuild:
    """A scorecard that came as a file is not `built`: only that file was read again."""

    model_id: str
    rebuilt_id: str
    built: bool
    differences: tuple[str, ...] = ()

    @property
    def confirmed(self) -> bool:
        return self.model_id == self.rebuilt_id

    @property
    def summary(self) -> str:
        if not self.built:
            return "Not rebuilt: this scorecard came as a file, without its data and recipe."
        if self.confirmed:
            return f"Confirmed: the data and the recipe give model ID {self.model_id}."
        return (
            f"Not confirmed: the data and the recipe give model ID {self.rebuilt_id}, "
            f"not {self.model_id}."
        )


def present_card(study: StudyState) -> Card:
    """The study's own scorecard, or the one that it was given, if it builds none."""
    return deployed.card(study) if has_own_card(study) else monitored_card(study)


def rebuild(card: Card, study: StudyState) -> Rebuild:
    again = present_card(study)
    found = Rebuild(model_id(card), model_id(again), has_own_card(study))
    if found.confirmed:
        return found
    lines = differences(card, again) or ["They differ in detail, such as a bin's WOE or share."]
    return replace(found, differences=tuple(lines))


def version_study(saved: SavedStudy, version: Version, cache: Cache | None = None) -> StudyState:
    """A version's recipe on the files that it was submitted with, or else on the present ones."""
    head = saved.head()
    submission = saved.log().record(version.name, model_id(version.card)).move("submitted")
    files = (submission and submission.files) or head.files
    return saved.study(replace(head, recipe_toml=version.recipe_toml, files=files), cache)


def find_version(saved: SavedStudy, name: str | None, card: Card | None) -> Version:
    """By its name; or else by the card's model ID, or the version that the card says it is."""
    versions = {version.name: version for version in saved.versions()}
    if name is None and card is not None:
        names = [saved.version_of(model_id(card)), card.approval and card.approval.version]
        name = next((own for own in names if own in versions), None)
    if name is None or name not in versions:
        sought = "with this scorecard's model ID" if name is None else f"`{name}`"
        kept = listing([f"`{own}`" for own in versions]) or "none"
        raise ScorecardError(f"The study has no version {sought}. It has {kept}.")
    return versions[name]
