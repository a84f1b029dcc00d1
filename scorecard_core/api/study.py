"""The whole job from Python."""

import numbers
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from scorecard_core.aliases import with_released_keywords
from scorecard_core.api.instructions import Instructions
from scorecard_core.arguments import PATH, as_numbers, expect, several, whole_number, wrong_argument
from scorecard_core.binning import stages as bins
from scorecard_core.binning.editor import Edit, Editor
from scorecard_core.binning.settings import Limits
from scorecard_core.challengers.settings import Residual
from scorecard_core.data.fresh import adapted
from scorecard_core.data.outcome_values import outcome_records, with_known_values
from scorecard_core.data.spelling import columns_of, respelt
from scorecard_core.data.stages import learning
from scorecard_core.decisioning import editing, results
from scorecard_core.decisioning.settings import Segment
from scorecard_core.dictionary.importing import with_dictionary
from scorecard_core.display import Display, Displayed
from scorecard_core.engines.choice import choose_engine, source_of, tables_of
from scorecard_core.engines.engine import SAMPLE_ROWS
from scorecard_core.errors import ScorecardError
from scorecard_core.grades.scale_file import read_master_scale
from scorecard_core.io.reading import column_named
from scorecard_core.io.source import Source
from scorecard_core.model.card import Card
from scorecard_core.model.ensemble import Ensemble
from scorecard_core.model.scoring import score_and_warn
from scorecard_core.model.strategy import PolicyRule
from scorecard_core.monitoring import deployed
from scorecard_core.new_study import new_study
from scorecard_core.pipeline.state import is_computed
from scorecard_core.points.editing import constraint_on, with_constraint
from scorecard_core.points.settings import ConstraintKind
from scorecard_core.points.stages import fit, points_card
from scorecard_core.recipe.recipe import Recipe
from scorecard_core.regression.statsmodels_results import statsmodels_results
from scorecard_core.sample.rows import TRAIN
from scorecard_core.selection.evidence import variable_table
from scorecard_core.strategy.stages import cutoff_splits
from scorecard_core.validation import acceptance, summary
from scorecard_core.validation.findings import findings, record
from scorecard_core.validation.grades import grade_tests
from scorecard_core.validation.performance import cross_validated
from scorecard_core.validation.stages import check_results
from scorecard_core.validation.upgrade import upgrade_changes, upgraded
from scorecard_core.vintages import stages as vintage_stages
from scorecard_core.vintages.analysis import Vintages
from scorecard_core.vintages.files import as_labels
from scorecard_core.wording import legible, listing

if TYPE_CHECKING:
    from scorecard_core.challengers.segment_test import SegmentTest
    from scorecard_core.challengers.stages import Comparison

Data: TypeAlias = pd.DataFrame | Path | str
VALUE = (str, numbers.Real)


class Study(Displayed):
    """Data and a recipe. Each edit gives a new study, which shares this one's results.

    Nothing is fitted until a result is asked for. The outcome is a `target` column and its `bad`
    values, or the surplus of `collected` over `principal`, or that of a `recipe`. Names of columns
    match across case and spacing.

    Parameters
    ----------
    data : DataFrame, path or database URL
        One row for each loan.
    target : str, optional
        The column that holds the outcome.
    bad : value or list of values, optional
        The values of `target` that mean bad. Without it they are guessed, and `warnings` says so.
    collected, principal : str, optional
        The columns of the amounts collected and lent, for an outcome by surplus.
    date : str, optional
        The column of the date on which each loan was made.
    default_date : str, optional
        The column of the date on which a bad loan turned bad. With it the scorecard keeps when its
        defaults come, and `monitor` judges young loans by their age.
    weight : str, optional
        The column of sampling weights.
    counts : str, optional
        The column of the number of observed loans in each row.
    dictionary : DataFrame or path, optional
        A data dictionary: each column's label, description, special codes and their meanings.
    protected : str or list of str, optional
        Protected characteristics that neither their name nor their values show.
    recipe : Recipe or path, optional
        The decisions to start from.
    tables : dict, optional
        Further data frames or files by name, such as "rejects".
    query : str, optional
        The SELECT to run, where `data` is a database URL.
    engine : {"auto", "memory", "duckdb", "spark"}
        Where the rows are counted.
    spark : str or SparkSession, optional
        A master URL or a session, for the Spark engine.

    Examples
    --------
    >>> from scorecard_core import Study, simulated_loans
    >>> loans = simulated_loans(2000)[["issue_date", "status", "age", "card_utilisation"]]
    >>> study = Study(loans, target="status", bad="Defaulted", date="issue_date")
    >>> study = study.cut("age", [25, 35, 50]).merge("age", [1, 2])
    >>> len(study.score(loans.head(3)))
    3
    """

    def __init__(
        self,
        data: Data,
        target: str | None = None,
        bad: str | float | Sequence[str | float] | None = None,
        *,
        collected: str | None = None,
        principal: str | None = None,
        date: str | None = None,
        default_date: str | None = None,
        weight: str | None = None,
        counts: str | None = None,
        dictionary: Data | None = None,
        protected: str | Sequence[str] | None = None,
        recipe: Recipe | Path | str | None = None,
        tables: Mapping[str, Data] | None = None,
        query: str | None = None,
        engine: str = "auto",
        spark: Any = None,
    ) -> None:
        target, collected = _name("target", target), _name("collected", collected)
        roles = {"date": date, "weight": weight, "counts": counts, "default_date": default_date}
        settings = {f"roles.{role}": _name(role, name) for role, name in roles.items()}
        values = () if bad is None else several("bad", bad, VALUE, "values of the target")
        asked = Instructions(target, values, collected, _name("principal", principal), settings)
        stored = (
            Recipe()
            if recipe is None
            else Recipe.load(recipe)
            if isinstance(recipe, PATH)
            else recipe
        )
        expect("recipe", stored, Recipe, "a Recipe, such as `study.recipe`, or a file's path")
        others = tables_of(tables)
        expect("engine", engine, str, "auto, memory, duckdb or spark")
        if not (spark is None or isinstance(spark, str) or hasattr(spark, "conf")):
            raise wrong_argument("spark", spark, "a master URL or a SparkSession")
        source = source_of(data, engine, query)
        choose_engine(source, engine)
        study = new_study(source, stored, others, engine=engine, spark=spark)
        study, self._notes = adapted(respelt(study), keep_sample=True) if recipe else (study, [])
        if dictionary is not None:
            expect("dictionary", dictionary, (pd.DataFrame, *PATH), "a data frame or a file's path")
            study, _, unused = with_dictionary(study, Source.of(dictionary))
            self._notes += unused
        if protected is not None:
            marked = several("protected", protected, str, "names of the data's columns")
            study = study.set("candidates.protected", (*study.recipe.candidates.protected, *marked))
        study = asked.applied_to(study)
        self._study = with_known_values(study) if target else study
        if target and not values:
            taken = listing([f"`{value}`" for value in self.recipe.get("outcome.bad")])
            self._notes.append(
                f"No `bad` was given, so {taken} in `{target}` is taken to mean bad."
            )

    @property
    def recipe(self) -> Recipe:
        """Every decision in the study, as a `Recipe`.

        Examples
        --------
        >>> study.recipe.get("outcome.bad")
        ('Defaulted',)
        """
        return self._study.recipe

    def set(self, path: str, value: Any) -> "Study":
        """A study with any one setting of the recipe changed.

        Parameters
        ----------
        path : str
            The setting's place in recipe.toml, with dots: "scaling.pdo".
        value : object
            Its new value, which is validated.

        Examples
        --------
        >>> study.set("scaling.pdo", 40).card.scaling.pdo
        40.0
        """
        expect("path", path, str, "a setting's dotted path, such as `scaling.pdo`")
        return self._with(respelt(self._study.set(path, value)).recipe)

    def bins(self, variable: str) -> pd.DataFrame:
        """A variable's bins on the development sample. Edits name a bin by this table's index.

        Parameters
        ----------
        variable : str
            The column's name.

        Examples
        --------
        >>> table = study.bins("age")
        >>> int(table["rows"].sum()) == int(study.performance.loc["train", "rows"])
        True
        """
        return bins.bins_of(self._study, self._variable(variable)).table.copy()

    def merge(self, variable: str, bins: Collection[int]) -> "Study":
        """A study in which some of a variable's bins are one.

        Parameters
        ----------
        variable : str
            The column's name.
        bins : list of int
            Numbers from the index of `bins(variable)`.

        Examples
        --------
        >>> three = study.cut("age", [30, 45])
        >>> len(three.bins("age")) - len(three.merge("age", [1, 2]).bins("age"))
        1
        """
        chosen = several("bins", bins, numbers.Real, "numbers from the index of `bins(variable)`")
        return self._edited(
            self._editor(variable).merge([whole_number("bins", at, 0) for at in chosen])
        )

    def cut(self, variable: str, cuts: float | Collection[float]) -> "Study":
        """A study in which a number is binned at exactly these cuts.

        Parameters
        ----------
        variable : str
            The column's name.
        cuts : float or list of float
            A value at a cut falls in the bin above it.

        Examples
        --------
        >>> study.cut("age", [30, 45]).recipe.get("bins.variables.age.rule.cuts")
        (30.0, 45.0)
        """
        return self._edited(self._editor(variable).set_cuts(as_numbers("cuts", cuts)))

    def special(self, variable: str, codes: float | str | Sequence[float | str]) -> "Study":
        """A study in which each of these codes has a bin of its own.

        Parameters
        ----------
        variable : str
            The column's name.
        codes : value or list of values
            Values that are not quantities, such as 999 for "never".

        Examples
        --------
        >>> study.special("age", 30).recipe.get("bins.variables.age.specials")
        (30.0,)
        """
        given = several("codes", codes, VALUE, "numbers or labels")
        return self._edited(self._editor(variable).set_specials(given))

    def constrain(
        self,
        variable: str,
        kind: ConstraintKind,
        bins: int | str | Sequence[int | str] = (),
        points: float | None = None,
        reason: str = "",
    ) -> "Study":
        """A study whose points obey one more constraint, with the others refitted around it.

        Parameters
        ----------
        variable : str
            A variable of the scorecard.
        kind : {"fix", "neutral", "tie", "order", "range"}
            The bins have these `points`, the variable's average, or equal points; or their points
            do not fall in the order given; or the variable's range is at most `points`.
        bins : int, str or list of them
            Each by its index in `bins(variable)`, its label, or the text of a value in it.
        points : float
            For "fix" and "range".
        reason : str
            It is printed in the model document.

        Examples
        --------
        >>> table = study.constrain("card_utilisation", "range", points=20).card.table
        >>> points = table["points"][table["variable"] == "card_utilisation"]
        >>> float(points.max() - points.min())
        20.0
        """
        given = several("bins", bins, VALUE, "indexes or labels")
        new = constraint_on(self._study, kind, self._variable(variable), given, points, reason)
        return self._with(self.recipe.replace(points=with_constraint(self._study, new)))

    @with_released_keywords
    def rebin(
        self,
        variable: str,
        monotonic_trend: str = "auto",
        max_bins: int = 10,
        min_bin_size: float = 0.05,
    ) -> "Study":
        """A study in which a variable is binned automatically, within these limits.

        Parameters
        ----------
        variable : str
            The column's name.
        monotonic_trend : {"auto", "ascending", "descending", "peak", "valley", "none"}
            The shape that the bad rate must have.
        max_bins : int
            The most bins, apart from those of missing values and special codes.
        min_bin_size : float
            The smallest share of the rows in a bin.

        Examples
        --------
        >>> len(study.rebin("card_utilisation", max_bins=2).bins("card_utilisation")) <= 3
        True
        """
        limits = Limits().replace(
            monotonic_trend=monotonic_trend, max_bins=max_bins, min_bin_size=min_bin_size
        )
        return self._edited(self._editor(variable).rebin(limits))

    def bins_from(self, card: Card | Path | str) -> "Study":
        """A study that starts from another scorecard's bins, as manual ones.

        Parameters
        ----------
        card : Card or path
            Such as the result of `import_card`. Variables that the data lack are passed over.

        Examples
        --------
        >>> earlier = study.cut("card_utilisation", [0.3, 0.6]).card
        >>> study.bins_from(earlier).recipe.get("bins.variables.card_utilisation.rule.cuts")
        (0.3, 0.6)
        """
        from scorecard_core.importing.stages import starting_bins

        return self._with(self.recipe.replace(bins=starting_bins(self._study, Card.of(card))[0]))

    def grade(self, scale: int | Data, geometric: bool = False) -> "Study":
        """A study whose scorecard gives each applicant a rating `grade`.

        Parameters
        ----------
        scale : int, DataFrame or path
            The most grades to fit, each significantly riskier than the one before. Or a master
            scale: a table of `grade` with its `pd`, its `max_pd` or both.
        geometric : bool
            With a number of grades: space their PDs geometrically instead.

        Examples
        --------
        >>> list(study.grade(3, geometric=True).grades["grade"].unique())
        ['A', 'B', 'C']
        """
        settings = self.recipe.grades
        if isinstance(scale, numbers.Real):
            method = "geometric" if geometric else "fitted"
            settings = settings.replace(method=method, count=whole_number("scale", scale, 2))
        else:
            settings = settings.replace(method="typed", scale=read_master_scale(Source.of(scale)))
        return self._with(self.recipe.replace(grades=settings))

    @property
    def grades(self) -> pd.DataFrame:
        """Each `sample`'s loans by `grade`: the `pd`, the `bad_rate`, and Jeffreys' `p`.

        Examples
        --------
        >>> table = study.grade(3).grades.query("sample == 'train'")
        >>> bool(table["bad_rate"].is_monotonic_increasing)
        True
        """
        if self.recipe.grades.method == "none":
            raise ScorecardError("The study has no grades. Ask for them first: `study.grade(7)`.")
        tables = [own.table.assign(sample=key) for key, own in grade_tests(self._study).items()]
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()

    def rule(
        self,
        name: str,
        formula: str,
        action: str = "decline",
        reason: str | None = None,
        if_missing: str = "pass",
    ) -> "Study":
        """A study with one more policy rule, or with the rule of this name replaced.

        Parameters
        ----------
        name : str
            What scoring gives as the `rule` that decided.
        formula : str
            The condition, such as "dti > 40".
        action : str
            "decline" or "refer". The first rule that holds decides, whatever the score.
        reason : str, optional
            The reason code, if not the name.
        if_missing : str
            Where a missing value leaves the formula open, the applicant may "pass", or the rule
            may "apply".

        Examples
        --------
        >>> strict = study.rule("Maxed out", "card_utilisation > 0.9")
        >>> strict.score({"age": 40, "card_utilisation": 0.95})["rule"][0]
        'Maxed out'
        """
        given = {"action": action, "reason": reason, "if_missing": if_missing}
        rule = PolicyRule.checked(name=name, when=formula, **given)
        return self._with(editing.with_part(self._study, rule, rule.name).recipe)

    def segment(
        self, name: str, formula: str, cutoff: float | str = "K3", aim: float | None = None
    ) -> "Study":
        """A study in which a segment has its own cutoff. A segment of this name is replaced.

        Parameters
        ----------
        name : str
            What scoring gives as the `rule` that decided.
        formula : str
            The condition. An applicant belongs to the first segment that fits.
        cutoff : float or str
            A score, or a criterion that chooses one on the segment's loans, such as "approval".
        aim : float, optional
            The share that the criterion asks for, if not as in `cutoff.aims`.

        Examples
        --------
        >>> split = study.segment("Low use", "card_utilisation < 0.3", "approval", 0.9)
        >>> split.card.strategy.deciders
        ['Low use']
        """
        how = {"criterion": "manual", "cutoff": cutoff}
        how = {"criterion": cutoff} if isinstance(cutoff, str) else how
        segment = Segment.checked(name=name, when=formula, aim=aim, **how)
        return self._with(editing.with_part(self._study, segment, segment.name).recipe)

    @property
    def waterfall(self) -> pd.DataFrame:
        """Each rule and cutoff on all samples: its `hits`, its `only_hits`, and their bad rates.

        Examples
        --------
        >>> list(study.rule("Maxed out", "card_utilisation > 0.9").waterfall.index)
        ['Maxed out', 'Main cutoff']
        """
        return results.steps(self._study, None).set_index("name")

    @property
    def suggested_rules(self) -> pd.DataFrame:
        """Short rules from the data: each `formula`, and whether the holdout `confirmed` it.

        Examples
        --------
        >>> {"formula", "hits", "bad_rate", "confirmed"} <= set(study.suggested_rules)
        True
        """
        from scorecard_core.decisioning.suggestions import suggested_rules

        return suggested_rules(self._study).copy()

    def what_if(self, present: "Study | Recipe | None" = None) -> pd.DataFrame:
        """Approval, bad rate and money under the "present" strategy and this, the "proposed" one.

        Both use this study's scorecard, on the sample on which the cutoff is reported.

        Parameters
        ----------
        present : Study or Recipe, optional
            Whose strategy and cutoff to compare with. By default the strategy kept in the recipe,
            or else the cutoff alone.

        Examples
        --------
        >>> table = study.rule("Maxed out", "card_utilisation > 0.9").what_if(study)
        >>> bool(table.loc["approval", "proposed"] <= table.loc["approval", "present"])
        True
        """
        study = self._study
        if present is not None:
            expect("present", present, (Study, Recipe), "a Study or a Recipe")
            recipe = present.recipe if isinstance(present, Study) else present
            study = editing.with_present(study, recipe)
        return results.comparison_table(study, cutoff_splits(study)[1])

    def vintages(self) -> Vintages:
        """Bad rates by cohort and months on book, as `vintage_analysis` gives them.

        They come from the table "statuses" or the date of default, and need no outcome. The
        recipe's section `vintages` overrules what is guessed.

        Examples
        --------
        >>> from scorecard_core import demo
        >>> demo().vintages().suggested_bad
        ('90',)
        """
        return vintage_stages.vintages(self._study)

    def with_vintage_outcome(
        self,
        bad: str | float | Sequence[str | float] | None = None,
        window_months: int | None = None,
        snapshot_month: int | None = None,
    ) -> "Study":
        """The study with the outcome that its vintages suggest.

        Parameters
        ----------
        bad : value or list of values, optional
            The bad codes, or the days past due from which a loan is bad.
        window_months : int, optional
            The outcome window. A younger loan has no outcome.
        snapshot_month : int, optional
            For a behavioural scorecard: variables are made from the statuses up to this month on
            book, and the window opens after it.

        Examples
        --------
        >>> from scorecard_core import demo
        >>> demo().with_vintage_outcome(window_months=12).recipe.outcome.bad
        ('90',)
        """
        given = {
            "bad": None if bad is None else as_labels(bad),
            "window_months": window_months,
            "snapshot_month": snapshot_month,
        }
        choices = {name: value for name, value in given.items() if value is not None}
        return self._with(vintage_stages.with_vintage_outcome(self._study, **choices).recipe)

    @property
    def outcomes(self) -> pd.DataFrame:
        """Each `value` of the outcome, with its `rows` and its `meaning`.

        Examples
        --------
        >>> study.outcomes.set_index("value").loc["Defaulted", "meaning"]
        'bad'
        """
        return pd.DataFrame(outcome_records(self._study))

    @property
    def variables(self) -> pd.DataFrame:
        """Each candidate's IV and other measures, whether it is on the scorecard, and why.

        Examples
        --------
        >>> sorted(study.variables.index)
        ['age', 'card_utilisation']
        """
        return variable_table(self._study).set_index("variable")

    @property
    def checks(self) -> pd.DataFrame:
        """A validator's checks of the scorecard, each with its rule and what was found.

        Examples
        --------
        >>> list(study.checks)
        ['code', 'title', 'status', 'finding', 'rule', 'advice']
        """
        fields = ("code", "title", "status", "finding", "rule", "advice")
        return pd.DataFrame(
            {name: getattr(c, name) for name in fields} for c in check_results(self._study)
        )

    @property
    def regression(self) -> pd.DataFrame:
        """The coefficients, for the log-odds of good, with their standard errors and tests.

        A joint fit has none: its coefficients are fixed at 1.

        Examples
        --------
        >>> study.regression["variable"][0]
        'Intercept'
        """
        return fit(self._study).table.copy()

    @property
    def interactions(self) -> pd.DataFrame:
        """The pairs of the scorecard's variables, by what a two-way table would gain.

        `set("interactions.count", 5)` adds up to five that are `confirmed` by cross-validation,
        and `set("interactions.pairs", [(first, second)])` adds any.

        Examples
        --------
        >>> {"first", "second", "gini_gain", "confirmed"} <= set(study.interactions)
        True
        """
        from scorecard_core.reports.interactions import pairs_table

        return pairs_table(self._study)

    def segment_test(self, by: str) -> "SegmentTest":
        """Whether one scorecard is enough, or a column's segments need intercepts or their own.

        Parameters
        ----------
        by : str
            The column. Its values are the segments or, if it has many, its bins.

        Returns
        -------
        SegmentTest
            Its `verdict` is "one", "intercept", "separate" or "too_small", which its `sentence`
            explains. `segments` and `options` are frames.

        Examples
        --------
        >>> list(study.cut("age", 40).segment_test("age").segments.index)
        ['< 40', '>= 40']
        """
        from scorecard_core.challengers.segment_test import segment_test

        return segment_test(self._study, self._variable(by))

    def to_statsmodels(self, max_rows: int = SAMPLE_ROWS) -> Any:
        """The regression as statsmodels' `GLMResults`, for its summary, tests and diagnostics.

        It models the log-odds of good, without a penalty. With `selection.ridge` at 0 its
        coefficients and standard errors are those of `regression`, and otherwise a warning says how
        far they differ.

        With sampling weights the covariance is robust (HC0). A column that repeats
        others is left out. A joint fit is no such regression, and is refused.

        Parameters
        ----------
        max_rows : int
            A study with more rows is sampled down to this many, with a warning.

        Examples
        --------
        >>> study = study.set("selection.ridge", 0)
        >>> results = study.to_statsmodels()
        >>> bool(abs(results.params["Intercept"] - study.regression["coefficient"][0]) < 1e-6)
        True
        >>> summary = results.summary()
        """
        limit = whole_number("max_rows", max_rows, 1)
        if self.recipe.joint_fit.on:
            raise ScorecardError(
                "A joint fit is penalised, and has no statsmodels results. For the plain "
                'regression, use `study.set("joint_fit.on", False).to_statsmodels()`.'
            )
        model, rows = fit(self._study), learning(self._study).sample(limit)
        return statsmodels_results(model, rows.take(rows.split == TRAIN))

    @property
    def card(self) -> Card:
        """The fitted scorecard, as a `Card`.

        Examples
        --------
        >>> "card_utilisation" in study.card.columns
        True
        """
        return deployed.card(self._study)

    @property
    def performance(self) -> pd.DataFrame:
        """Each sample's rows, bads, AUC, Gini with its 95% interval, KS, and the score's PSI.

        Examples
        --------
        >>> bool(study.performance.loc["train", "gini"] > 0)
        True
        """
        return pd.DataFrame.from_dict(summary.sample_records(self._study), "index")

    @property
    def cross_validation(self) -> dict[str, float] | None:
        """A small file's performance with bins and selection relearnt in each fold, else None.

        Examples
        --------
        >>> folded = study.cross_validation
        >>> folded is None or 0 < folded["gini"] < 1
        True
        """
        folded = cross_validated(self._study)
        return asdict(folded) if folded else None

    @property
    def findings(self) -> pd.DataFrame:
        """Whatever is doubtful: `code`, `severity`, `variable`, `text`, and why `accepted`.

        Examples
        --------
        >>> list(study.findings)
        ['code', 'severity', 'variable', 'text', 'accepted']
        """
        columns = ["code", "severity", "variable", "text", "accepted"]
        return pd.DataFrame(map(record, findings(self._study)), columns=columns, dtype=object)

    def accept(self, code: str, reason: str, variable: str | None = None, by: str = "") -> "Study":
        """Accept the findings with this code, about this variable if they name one.

        The reason is kept in the recipe and printed. It lapses if the finding materially changes.

        Parameters
        ----------
        code : str
            A code from `findings`.
        reason : str
            Why the finding can stand.
        variable : str, optional
            Needed where the code is found on several variables.
        by : str, optional
            Who accepts it. The model document prints the name, with today's date.

        Examples
        --------
        >>> doubtful = study.cut("age", [19, 20, 21, 22])
        >>> first = doubtful.findings.iloc[0]
        >>> settled = doubtful.accept(first["code"], "Agreed with Risk", first["variable"] or None)
        >>> "Agreed with Risk" in list(settled.findings["accepted"])
        True
        """
        expect("code", code, str, "a code from `findings`")
        expect("reason", reason, str, "a sentence")
        expect("by", by, str, "a name")
        found, recipe = findings(self._study), self.recipe
        name = None if variable is None else self._variable(variable)
        chosen = [f for f in found if f.code == code and name in (None, f.variable)]
        if not chosen:
            known = dict.fromkeys(_about(f.code, f.variable) for f in found)
            has = listing(list(known), 20) or "none"
            raise ScorecardError(f"There is no finding {_about(code, name)}. The study has {has}.")
        if len(names := dict.fromkeys(f"`{f.variable}`" for f in chosen if f.variable)) > 1:
            raise ScorecardError(f"`{code}` is found on {listing(list(names))}. Give `variable`.")
        for finding in chosen:
            recipe = acceptance.accept(recipe, finding, reason, by)
        return self._with(recipe)

    @property
    def upgrade_changes(self) -> list[str]:
        """What `upgrade()` would change: the Gini, decisions, variables, points and settings.

        Examples
        --------
        >>> for change in study.upgrade_changes:
        ...     print(change)
        """
        return [legible(text) for text in upgrade_changes(self._study)]

    def upgrade(self) -> "Study":
        """Give the current default to each setting that holds an earlier version's.

        Examples
        --------
        >>> study.upgrade().recipe == study.recipe  # a new study has them already
        True
        """
        return self._with(upgraded(self.recipe))

    @property
    def warnings(self) -> list[str]:
        """What must be known before the scorecard is used, as sentences.

        Examples
        --------
        >>> Study(loans, target="status").warnings[0]
        'No `bad` was given, so `Defaulted` in `status` is taken to mean bad.'
        """
        return [legible(text) for text in (*self._notes, *summary.warnings(self._study))]

    def score(self, rows: Any) -> pd.DataFrame:
        """Each row's `score`, `pd` and points, as `Card.score` gives them.

        Parameters
        ----------
        rows : DataFrame, dict, Series or list of dicts
            Applicants, with the raw columns that the scorecard needs. A dict or Series is one.

        Examples
        --------
        >>> scored = study.score({"age": 40, "card_utilisation": 0.3})
        >>> bool(0 < scored["pd"].iloc[0] < 1)
        True
        """
        return score_and_warn(self.card, rows)

    def compare(self, **versions: "Study | Recipe | Card") -> "Comparison":
        """The scorecard against the challengers, on rows that none of them learnt from.

        Parameters
        ----------
        **versions : Study or Recipe
            Other scorecards to compare it with, by name. `champion` may be a `Card`, such as an
            imported one, which is compared as it stands.

        Returns
        -------
        Comparison
            Its `table` has each model's AUC and its test against the scorecard, and its `verdict`
            says in a sentence what the scorecard gives up.

        Examples
        --------
        >>> quick = {"learners": ["logistic"], "three_stage": [], "joint_fit": False}
        >>> comparison = study.set("challengers", quick).compare()
        >>> len(comparison.table), "Scorecard" in list(comparison.table["name"])
        (2, True)
        """
        from scorecard_core.challengers.champion import with_champion
        from scorecard_core.challengers.stages import compare

        study, recipes = self._study, {}
        for name, other in versions.items():
            if name == "champion" and isinstance(other, Card):
                study = with_champion(study, other)
            elif isinstance(other, Study | Recipe):
                recipes[name] = other if isinstance(other, Recipe) else other.recipe
            else:
                raise wrong_argument(name, other, "a Study or a Recipe")
        return compare(study, recipes)

    def ensemble(self, learner: Residual = "tree") -> Ensemble:
        """The three-stage ensemble (3SEM), learnt on the development sample.

        Parameters
        ----------
        learner : "regression", "tree" or "network"
            What predicts the scorecard's residual.

        Examples
        --------
        >>> "ensemble_pd" in study.ensemble().score(loans.head(5))
        True
        """
        from scorecard_core.scoring.parallel import deployed_ensemble

        self.recipe.challengers.replace(three_stage=(learner,))  # refuses an unknown learner
        return deployed_ensemble(self._study, learner)

    def report(self) -> str:
        """The model document, as HTML.

        Examples
        --------
        >>> "card_utilisation" in study.report()
        True
        """
        from scorecard_core.reports.document import document_html

        return document_html(self._study)

    def _display(self) -> Display:
        source = self._study.source
        facts = {"Data": source.name + " (simulated)" * source.simulated}
        facts |= self.recipe._display().facts
        if not is_computed(points_card, self._study):
            return Display("Study", facts | {"Scorecard": "fitted when first asked for"})
        card = points_card(self._study)._display()
        return Display("Study", facts | {"Scorecard": card.facts["Variables"]}, card.table)

    def _variable(self, variable: str) -> str:
        expect("variable", variable, (str, numbers.Integral), "one column's name")
        return column_named(columns_of(self._study), str(variable))

    def _editor(self, variable: str) -> Editor:
        return Editor(self._study, self._variable(variable))

    def _edited(self, edit: Edit) -> "Study":
        return self._with(edit.recipe)

    def _with(self, recipe: Recipe) -> "Study":
        result = object.__new__(Study)
        result._study, result._notes = self._study.with_recipe(recipe), self._notes
        return result


def _about(code: str, variable: str | None) -> str:
    return f"`{code}` on `{variable}`" if variable else f"`{code}`"


def _name(argument: str, name: object) -> str | None:
    """A frame's columns may be numbered, and are then read under the numbers as text."""
    if name is None:
        return None
    expect(argument, name, (str, numbers.Integral), "the name of one of the data's columns")
    return str(name)


def demo() -> Study:
    """The simulated portfolio of 20,000 loans, as a `Study` with its outcome and roles set.

    Examples
    --------
    >>> from scorecard_core import demo
    >>> demo().recipe.get("outcome.column")
    'status'
    """
    from scorecard_core.datasets.demo import demo_study

    result = object.__new__(Study)
    result._study, result._notes = demo_study(), []
    return result


def simulated_loans(rows: int = 20_000, seed: int = 2024) -> pd.DataFrame:
    """Loans like the demo's, as a data frame. No row describes a real person.

    Parameters
    ----------
    rows : int
        How many loans.
    seed : int
        The same seed gives the same loans.

    Examples
    --------
    >>> from scorecard_core import simulated_loans
    >>> len(simulated_loans(100, seed=1))
    100
    """
    from scorecard_core.datasets.simulation import simulate

    return simulate(whole_number("seed", seed, 0), whole_number("rows", rows, 1)).loans
