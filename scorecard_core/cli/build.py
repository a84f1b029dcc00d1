"""`scorecard build`."""

import csv
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from scorecard_core.cli import grading, options, rules
from scorecard_core.cli.constraints import constrained
from scorecard_core.cli.options import Good, Indeterminate, Tables
from scorecard_core.errors import ScorecardError

if TYPE_CHECKING:
    from scorecard_core.interactions.settings import Interactions
    from scorecard_core.pipeline.state import StudyState

FINDINGS_OPEN = 3


def _column(help: str) -> Any:
    return typer.Option(metavar="COL", help=help)


def _many(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=f"{help} Repeatable.")


def build(
    data: options.Data,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")],
    target: Annotated[str | None, _column("The outcome column.")] = None,
    bad: Annotated[list[str] | None, _many("VALUE", "A value that means bad.")] = None,
    good: Good = None,
    indeterminate: Indeterminate = None,
    collected: Annotated[str | None, _column("Money collected, for a surplus outcome.")] = None,
    principal: Annotated[str | None, _column("Money lent, for a surplus outcome.")] = None,
    recipe: Annotated[Path | None, typer.Option(help="A recipe; other options amend it.")] = None,
    dictionary: Annotated[
        Path | None, typer.Option(help="A data dictionary: labels, special codes and meanings.")
    ] = None,
    date: Annotated[str | None, _column("The loan's date.")] = None,
    default_date: Annotated[str | None, _column("When a bad loan turned bad.")] = None,
    as_of: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="The month in which the data were taken.")
    ] = None,
    weight: Annotated[str | None, _column("Each row's sampling weight.")] = None,
    counts: Annotated[str | None, _column("The number of observed loans in each row.")] = None,
    amount: Annotated[str | None, _column("The amount lent.")] = None,
    loan_id: Annotated[str | None, typer.Option("--id", metavar="COL", help="The id.")] = None,
    only: Annotated[list[str] | None, _many("A,B", "The candidates.")] = None,
    exclude: Annotated[list[str] | None, _many("A,B", "Columns to leave out.")] = None,
    protected: Annotated[list[str] | None, _many("A,B", "More protected characteristics.")] = None,
    put_back: Annotated[
        list[str] | None, _many("COL=REASON", "Let a protected characteristic earn points.")
    ] = None,
    age: Annotated[str | None, _column("The applicant's age, if its name does not say so.")] = None,
    age_rule: Annotated[
        bool, typer.Option("--age-rule", help="Give those of 62 or more the best age's points.")
    ] = False,
    special: Annotated[list[str] | None, _many("COL=V,V", "Special codes.")] = None,
    cuts: Annotated[list[str] | None, _many("COL=X,Y", "Manual cuts.")] = None,
    ordered: Annotated[list[str] | None, _many("COL=V,V", "Categories, lowest first.")] = None,
    monotonic: Annotated[
        bool, typer.Option("--monotonic", help="Allow no peak or valley in any number.")
    ] = False,
    holdout: Annotated[
        float | None, typer.Option(metavar="SHARE", help="0 trains on every row. [default: 0.2]")
    ] = None,
    out_of_time: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="The first out-of-time month.")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="For the holdout. [default: 0]")] = None,
    joint_fit: Annotated[
        bool,
        typer.Option(
            "--joint-fit", "--sharpen", help="Fit cuts and points jointly, with a penalty."
        ),
    ] = False,
    interactions: Annotated[
        int | None, typer.Option(metavar="N", help="Add up to N two-way tables, if confirmed.")
    ] = None,
    pair: Annotated[list[str] | None, _many("A,B", "Add this pair's two-way table.")] = None,
    intercept: Annotated[list[str] | None, _many("COL", "Give its segments intercepts.")] = None,
    offset: Annotated[str | None, _column("Log-odds of good, with the coefficient 1.")] = None,
    first: Annotated[list[str] | None, _many("A,B", "Variables that enter first.")] = None,
    last: Annotated[list[str] | None, _many("A,B", "Variables that enter last.")] = None,
    fix: Annotated[list[str] | None, _many("COL=BIN=POINTS", "Fix a bin's points.")] = None,
    neutral: Annotated[list[str] | None, _many("COL=BIN", "Give a bin the average.")] = None,
    tie: Annotated[list[str] | None, _many("COL=BIN|BIN", "Give bins equal points.")] = None,
    order_points: Annotated[
        list[str] | None, _many("COL=BIN|BIN", "Order bins, from the fewest points up.")
    ] = None,
    max_range: Annotated[list[str] | None, _many("COL=POINTS", "Cap a variable's range.")] = None,
    long_run_rate: grading.LongRunRate = None,
    calibrate_on: grading.CalibrateOn = None,
    slope: grading.Slope = None,
    grades: grading.Grades = None,
    geometric: grading.Geometric = False,
    master_scale: grading.MasterScale = None,
    bins_from: grading.BinsFrom = None,
    rule: rules.Rules = None,
    rejects: Annotated[Path | None, typer.Option(help="The rejected applicants.")] = None,
    infer: Annotated[
        Literal["parcelling", "fuzzy", "hard-cutoff", "reweighting"] | None,
        typer.Option(help="The method of reject inference."),
    ] = None,
    old_score: Annotated[str | None, _column("The score by which they were rejected.")] = None,
    table: Tables = None,
    engine: options.Engine = "auto",
    master: options.Master = None,
    query: options.Query = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    separator: options.Separator = None,
    decimal: options.Decimal = None,
    header_row: options.HeaderRow = None,
    day_first: options.DateOrder = None,
    day_zero: options.DayZero = None,
    report: Annotated[bool, typer.Option(help="Write the model document.")] = True,
    fail_on: Annotated[
        Literal["blocker", "warning"] | None,
        typer.Option(help="Exit with 3, after writing, if a finding this grave is open."),
    ] = None,
    upgrade: Annotated[
        bool, typer.Option("--upgrade", help="Move an earlier recipe to the current defaults.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Build a scorecard. Writes card.json, recipe.toml, summary.json and report.html."""
    from scorecard_core.engines.choice import choose_engine
    from scorecard_core.io.early import start_reading
    from scorecard_core.recipe.recipe import Recipe

    if not (target or collected or principal or recipe):
        raise ScorecardError(
            "Say which loans are bad: --target COL --bad VALUE, "
            "or --collected COL --principal COL, or --recipe FILE."
        )
    if upgrade and not recipe:
        raise ScorecardError("--upgrade needs --recipe. A new study has the current defaults.")
    if out.exists() and not out.is_dir():
        raise ScorecardError(f"`{out}` is a file. --out takes a folder.")
    tables = options.tables(table, rejects)
    stored = Recipe.load(recipe) if recipe else Recipe()
    if rejects and not infer and stored.rejects.method == "none":
        raise ScorecardError(
            "--rejects needs --infer parcelling, fuzzy, hard-cutoff or reweighting."
        )
    reading = options.reading(
        stored.reading, sheet, encoding, separator, decimal, header_row, day_first, day_zero
    )
    source = options.source(data, query, engine)
    if choose_engine(source, engine) == "memory":
        start_reading(source, reading, digest=report)

    from scorecard_core.api.instructions import Instructions, with_orders
    from scorecard_core.data.fresh import adapted
    from scorecard_core.data.outcome_values import with_known_values, with_outcome_meanings
    from scorecard_core.dictionary.importing import with_dictionary
    from scorecard_core.io.source import Source
    from scorecard_core.monitoring.settings import checked_month
    from scorecard_core.new_study import new_study
    from scorecard_core.validation.findings import findings, still_open, tally
    from scorecard_core.validation.upgrade import upgrade_changes, upgraded
    from scorecard_core.wording import legible

    study = new_study(source, stored.replace(reading=reading), tables, engine=engine, spark=master)
    target, collected, principal, date, weight, counts, amount, loan_id, old_score = (
        name and _as_written(name, study)
        for name in (target, collected, principal, date, weight, counts, amount, loan_id, old_score)
    )
    study = Instructions(settings={"roles.date": date}).applied_to(study)
    study, notes = adapted(study, keep_sample=True) if recipe else (study, [])
    if dictionary:
        study, _, unused = with_dictionary(study, Source.of(dictionary))
        notes += unused
    study = grading.calibrated(study, long_run_rate, calibrate_on, slope)
    study = grading.graded(study, grades, geometric, master_scale)
    study, unused = grading.with_bins_from(study, bins_from)
    notes += unused
    roles = study.recipe.roles
    if counts and counts == roles.weight:  # the recipe's column changes its role
        study = study.set("roles.weight", None)
    if weight and weight == roles.counts:
        study = study.set("roles.counts", None)
    settings = {
        "roles.weight": weight,
        "roles.counts": counts,
        "roles.default_date": default_date and _as_written(default_date, study),
        "monitoring.as_of": as_of and checked_month(as_of, "--as-of"),
        "roles.amount": amount or (None if recipe else principal),
        "roles.id": loan_id,
        "candidates.only": _names(only, study) or None,
        "candidates.exclude": (*study.recipe.candidates.exclude, *_names(exclude, study)),
        "candidates.protected": (*study.recipe.candidates.protected, *_names(protected, study)),
        "candidates.protected_reasons": study.recipe.candidates.protected_reasons
        | _reasons(put_back, study),
        "points.age_column": age,
        "points.age_rule": age_rule or None,
        "samples.holdout": holdout,
        "samples.out_of_time_from": out_of_time,
        "samples.seed": seed,
        "bins.monotonic": monotonic or None,
        "joint_fit.on": joint_fit or None,
        "interactions": _interactions(study, interactions, pair or [], intercept or []),
        "roles.offset": offset and _as_written(offset, study),
        "regression.first": _names(first, study) or None,
        "regression.last": _names(last, study) or None,
        "rejects.method": infer,
        "rejects.old_score": old_score,
    }
    specials = {
        _as_written(name, study): _split(text)
        for name, text in _pairs("--special", special).items()
    }
    typed = {
        _as_written(name, study): _numbers(name, text)
        for name, text in _pairs("--cuts", cuts).items()
    }
    asked = Instructions(target, bad or (), collected, principal, settings, specials, typed)
    study = asked.applied_to(study)
    study = with_outcome_meanings(study, {"good": good or (), "indeterminate": indeterminate or ()})
    study = with_known_values(study)
    orders = _pairs("--ordered", ordered)
    study = with_orders(study, {name: _labels(text) for name, text in orders.items()})
    if target and not bad:
        taken = ", ".join(f"`{value}`" for value in study.recipe.get("outcome.bad"))
        notes.append(f"No --bad was given, so {taken} in `{target}` is taken to mean bad.")
    changes = upgrade_changes(study) if upgrade else None
    study = study.with_recipe(upgraded(study.recipe)) if upgrade else study
    study = constrained(
        study,
        {"fix": fix, "neutral": neutral, "tie": tie, "order": order_points, "range": max_range},
    )
    study = rules.with_rules(study, rule)
    notes = _write(study, out, notes, changes, report, as_json)
    failed = still_open(findings(study), fail_on) if fail_on else ()
    causes = [f"Failed on {tally(failed)}."] if failed else []
    if fail_on == "warning":
        causes += [f"Failed on a warning: {legible(note)}" for note in notes]
    if causes:
        print(*causes, "The files were written.", file=sys.stderr)
        raise typer.Exit(FINDINGS_OPEN)


def _write(
    study: "StudyState",
    out: Path,
    notes: list[str],
    changes: list[str] | None,
    report: bool,
    as_json: bool,
) -> list[str]:
    """`notes` are on the command itself, and come back complete. `changes` are an upgrade's."""
    from scorecard_core.monitoring.deployed import card
    from scorecard_core.reports.document import document_html
    from scorecard_core.validation.summary import summary
    from scorecard_core.wording import legible

    result = summary(study)
    result["warnings"] = [legible(text) for text in (*notes, *result["warnings"])]
    if not report and (out / "report.html").exists():
        notes = [*notes, "The report.html in this folder describes an earlier scorecard."]
        result["warnings"].append(notes[-1])
    if changes is not None:
        result["upgrade"] = [legible(text) for text in changes]
    files = {
        "card.json": card(study).to_json(),
        "recipe.toml": study.recipe.to_toml(),
        "summary.json": options.as_json(result, indent=2) + "\n",
        **({"report.html": document_html(study)} if report else {}),
    }
    out.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (out / name).write_text(text, encoding="utf-8")
    if as_json:
        print(options.as_json(result))
        return notes
    _tell(study, result, notes)
    print(f"Wrote {', '.join(files)} to {out}.")
    return notes


def _tell(study: "StudyState", result: dict[str, Any], notes: list[str]) -> None:
    from scorecard_core.data.outcome_values import outcomes_in_words
    from scorecard_core.strategy.results import cutoff_results
    from scorecard_core.strategy.sheets import headline
    from scorecard_core.strategy.stages import decision
    from scorecard_core.validation.findings import findings
    from scorecard_core.validation.performance import cross_validated, performance
    from scorecard_core.validation.upgrade import outdated
    from scorecard_core.wording import legible, listing, number, plural

    for line in (*(f"Warning: {note}" for note in notes), *(f.line for f in findings(study))):
        print(legible(line), file=sys.stderr)
    samples = {**performance(study), "cross-validated": cross_validated(study)}
    ginis = [
        f"{number(s.gini, 3)} ({key.replace('_', ' ')}{s.interval and ', ' + s.interval})"
        for key, s in samples.items()
        if s
    ]
    print(
        f"Built a scorecard of {plural(len(result['selected']), 'variable')} on "
        f"{plural(result['rows'], 'simulated loan' if result['simulated'] else 'loan')}, "
        f"{number(result['bads'])} of them bad. Gini {', '.join(ginis)}. "
        "The ranges are 95% intervals.\n"
        f"{outcomes_in_words(study)}"
    )
    if names := [grade["grade"] for grade in result["grades"]]:
        print(f"It has {len(names)} grades, from {names[0]}, the best, to {names[-1]}.")
    if result["interactions"]:
        tables = listing([f"`{name}`" for name in result["interactions"]], 40)
        print(legible(f"Tables of points, counted among the variables: {tables}."))
    if decision(study):
        print(headline(cutoff_results(study)))
    if study.recipe.strategy.is_set:
        print(legible(rules.in_words(study, result["rules"])))
    if "upgrade" in result:
        for line in result["upgrade"] or ["The recipe already has the current defaults."]:
            print(f"Upgrade: {line}")
    elif outdated(study.recipe):
        print("The recipe keeps the defaults of version 1. --upgrade gives it the current ones.")


def _pairs(option: str, given: list[str] | None) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given or []:
        name, _, value = text.rpartition("=") if option == "--cuts" else text.partition("=")
        if not name or "=" not in text:
            raise ScorecardError(f"{option} takes NAME=VALUES, not `{text}`.")
        pairs[name] = f"{pairs[name]},{value}" if name in pairs else value
    return pairs


def _split(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]


def _labels(text: str) -> list[str]:
    """A label that holds a comma stands in double quotes."""
    parts = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))
    return [part.strip() for part in parts if part.strip()]


def _as_written(name: str, study: "StudyState") -> str:
    """The file's own spelling of a name that differs from it only in case or spacing."""
    from scorecard_core.data.stages import file_formats
    from scorecard_core.io.reading import column_named

    return column_named(file_formats(study), name)


def _names(given: list[str] | None, study: "StudyState") -> tuple[str, ...]:
    """A column whose name holds a comma is taken whole when it is given alone."""
    from scorecard_core.data.stages import formats

    return tuple(
        _as_written(name, study)
        for text in given or []
        for name in ([text] if text in formats(study) else _split(text))
    )


def _interactions(
    study: "StudyState", count: int | None, pairs: list[str], intercepts: list[str]
) -> "Interactions":
    from scorecard_core.data.stages import formats
    from scorecard_core.errors import no_such_column
    from scorecard_core.interactions.settings import MAX_TABLES

    def column(name: str, flag: str) -> str:
        if (name := _as_written(name, study)) not in formats(study):
            raise no_such_column(name, formats(study), f"it is named in {flag}")
        return name

    settings = study.recipe.interactions
    if count is not None and not 0 <= count <= MAX_TABLES:
        raise ScorecardError(f"--interactions takes 0 to {MAX_TABLES}, not {count}.")
    for text in pairs:
        if len(names := _labels(text)) != 2:
            raise ScorecardError(f"--pair takes two variables, as A,B, not `{text}`.")
        settings = settings.adding((column(names[0], "--pair"), column(names[1], "--pair")))
    for name in intercepts:
        settings = settings.with_intercept(column(name, "--intercept"))
    return settings if count is None else settings.replace(count=count)


def _reasons(given: list[str] | None, study: "StudyState") -> dict[str, str]:
    from scorecard_core.data.stages import formats
    from scorecard_core.errors import no_such_column

    reasons = {}
    for text in given or []:
        name, _, reason = text.partition("=")
        if not reason.strip():
            raise ScorecardError(f'--put-back needs a reason: --put-back "{name}=REASON".')
        if (name := _as_written(name, study)) not in formats(study):
            raise no_such_column(name, formats(study), "it is named in --put-back")
        reasons[name] = reason.strip()
    return reasons


def _numbers(name: str, text: str) -> list[float]:
    try:
        return [float(part) for part in _split(text)]
    except ValueError:
        raise ScorecardError(f"The cuts of `{name}` must be numbers, not `{text}`.") from None
