"""The model document as Word, PDF and HTML: one content, users' text as text, and the command."""

import io
import json
import shutil
import subprocess

import docx
import pandas as pd
import pytest
from pypdf import PdfReader

from scorecard_core import Study, simulated_loans
from scorecard_core.challengers.saved import finished
from scorecard_core.errors import ScorecardError
from scorecard_core.model.card import model_id
from scorecard_core.monitoring.deployed import card
from scorecard_core.new_study import new_study
from scorecard_core.pipeline.progress import Cancelled, listening
from scorecard_core.recipe.recipe import Recipe
from scorecard_core.reports.document import document_files, rendered
from scorecard_core.reports.document.authored import unwritten
from scorecard_core.reports.document.blocks import Chart, Document, Section, Table, cell_text
from scorecard_core.reports.document.outline import model_document
from scorecard_core.reports.document.rendering.pdf import render_pdf
from scorecard_core.reports.key_figures import key_figures
from scorecard_core.validation.acceptance import accept
from scorecard_core.validation.findings import findings
from scorecard_core.validation.settings import MAX_NAME, MAX_TEXT, NAMES, TEXTS
from scorecard_core.workspace.steps import Entry
from tests.needs import need
from tests.reports import hostile
from tests.reports.forms import W, pdf_pages, squeezed, text_of, word_body, word_text
from tests.reports.hostile import ONE_TREE

FORMS = ["pdf", "docx", "html"]
MARKUP = (
    '#panic("no") *b* _i_ $x$ @ref <tag> `c` // ]] \\ "q" -- ~',
    "</w:t></w:r><w:br/> &amp; <![CDATA[",
    "<plotly><b>x</b> {{7*7}}",
    "Доход Δάνειο",
)
CONTROLS = "a\x00b\x1bc\u202ed\uffff"
SHOWN = "a⟨U+0000⟩b⟨U+001B⟩c⟨right-to-left override⟩d⟨U+FFFF⟩"


@pytest.fixture(scope="module")
def study():
    """With every text as long as it may be."""
    made = hostile.hostile_study().change(challengers=ONE_TREE)
    made = made.set("candidates.only", hostile.NAMES[:1])
    made = made.with_recipe(accept(made.recipe, findings(made)[0], "Agreed", "the *validator*"))
    typed = {part: f"{part} {MARKUP[0]} ".ljust(MAX_NAME, "W") for part in NAMES}
    typed["purpose"] = "\n\n".join([*MARKUP, CONTROLS, "word " * MAX_TEXT])[:MAX_TEXT]
    typed["rationale"] = {hostile.NAMES[0]: "Why " + MARKUP[0]}
    return made.change(documentation=made.recipe.documentation.replace(**typed))


@pytest.fixture(scope="module")
def document(study):
    history = [Entry(1, "2026-01-05 09:00:00", "Changed", "analyst", MARKUP[1] + CONTROLS)]
    return model_document(study, history, challenge=True)


@pytest.fixture(scope="module")
def files(document):
    return {form: rendered(document, form) for form in FORMS}


@pytest.fixture(scope="module")
def texts(files):
    return {form: text_of(form, content) for form, content in files.items()}


def blocks_of(document, kind):
    return [b for section in document.sections for b in section.blocks if isinstance(b, kind)]


@pytest.mark.parametrize("form", FORMS)
def test_users_text_stays_text(texts, form):
    written = [*MARKUP, SHOWN, hostile.NAMES[0], *hostile.CATEGORIES[:2], "Why " + MARKUP[0]]
    assert [text for text in written if squeezed(text) not in texts[form]] == []
    assert squeezed("Owner owner " + MARKUP[0]) in texts[form]
    assert form == "pdf" or "年収" in texts[form]  # a PDF needs one of the machine's fonts for it


@pytest.mark.parametrize("form", FORMS)
def test_every_row_of_numbers_is_in_each_form(document, texts, form):
    rows = 0
    for table in (table.tidy() for table in blocks_of(document, Table)):
        numbers = table.frame.iloc[:, 1:]
        if len(numbers.columns) and all(kind.kind in "if" for kind in numbers.dtypes):
            for row in numbers.itertuples(index=False):
                cells = map(cell_text, row, map(table.style_of, numbers.columns))
                assert squeezed("".join(cells)) in texts[form], table.caption
                rows += 1
    assert rows > 30


def test_the_first_page_is_one_page_with_the_figures_of_the_status_strip(study, files):
    first, second, *_ = pdf_pages(files["pdf"])
    gini, _, cutoff, approved = key_figures(study)
    assert squeezed(gini.label + gini.text) in first
    assert squeezed(f"{approved.label}{approved.text} by a cutoff of {cutoff.text}") in first
    assert model_id(card(study)) in first and second.startswith("Contents")


@pytest.mark.parametrize("form", FORMS)
def test_what_is_unwritten_says_so_and_an_acceptance_says_who(texts, form):
    assert squeezed(f"Scope Not yet written. {TEXTS['scope'][1]}") in texts[form]
    assert squeezed(TEXTS["purpose"][1]) not in texts[form]
    assert squeezed("Accepted by the *validator* on 2") in texts[form]
    assert "couldnotbecompleted" not in texts[form]


def test_word_has_real_headings_tables_pictures_and_contents(document, files):
    file, body = docx.Document(io.BytesIO(files["docx"])), word_body(files["docx"])
    headings = [p.text for p in file.paragraphs if p.style.name == "Heading 1"]
    assert [text.split(". ")[-1] for text in headings] == [s.title for s in document.sections]
    assert [p.text for p in file.paragraphs if p.style.name == "toc 1"] == headings
    assert any(field.text.startswith(" TOC ") for field in body.iter(f"{W}instrText"))
    targets = {mark.get(f"{W}name") for mark in body.iter(f"{W}bookmarkStart")}
    assert {link.get(f"{W}anchor") for link in body.iter(f"{W}hyperlink")} == targets
    assert len(file.inline_shapes) == len(blocks_of(document, Chart)) > 5
    assert "RoleNameDateSignature" in [word_text(t.find(f"{W}tr")) for t in body.iter(f"{W}tbl")]


def test_the_pdf_has_bookmarks_and_refers_to_nothing_outside(document, files):
    reader = PdfReader(io.BytesIO(files["pdf"]))
    titles = [item.title for item in reader.outline if not isinstance(item, list)]
    assert [title.split(". ")[-1] for title in titles] == [s.title for s in document.sections]
    links = [link.get_object() for page in reader.pages for link in page.get("/Annots", ())]
    assert links and not any("/URI" in link.get("/A", {}) for link in links)


def test_a_group_of_rows_taller_than_a_page_goes_on_to_the_next():
    bins = [", ".join(f"LENDER NUMBER {at}-{n}" for n in range(100)) for at in range(8)]
    table = Table(pd.DataFrame({"Variable": "Bank", "Bin": bins}), "The points", grouped=True)
    pages = pdf_pages(render_pdf(Document("T", "", [Section("Points", [table])], contents=False)))
    [first] = [page for page in pages if squeezed("The points") in page]
    assert squeezed("NUMBER 0-0") in first and "7-99" not in first and "7-99" in pages[-1]


def test_libreoffice_opens_the_word_file_and_its_summary_is_one_page(files, tmp_path):
    need(office := shutil.which("soffice"), "LibreOffice")
    (path := tmp_path / "document.docx").write_bytes(files["docx"])
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, path]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    pages = pdf_pages(path.with_suffix(".pdf").read_bytes())
    assert "Summaryforthecreditcommittee" in pages[0] and "Contents" in pages[1][:200]
    assert squeezed(MARKUP[1]) in "".join(pages)


def test_texts_keep_the_model_id_and_the_saved_challengers(study, document):
    plain = study.change(documentation=Recipe().documentation)
    assert card(plain).to_json() == card(study).to_json()
    assert finished(plain) is finished(study) is not None
    assert Recipe.from_toml(study.recipe.to_toml()) == study.recipe
    assert "purpose" in unwritten(plain) and "purpose" not in unwritten(study)
    with pytest.raises(ScorecardError, match="at most 10,000 characters"):
        study.set("documentation.scope", "x" * (MAX_TEXT + 1))


def test_it_can_be_cancelled_among_the_challengers(study):
    def cancel(step):
        if step and "Tree" in step[1]:
            raise Cancelled

    fresh = new_study(study.source, study.recipe)
    with listening(cancel), pytest.raises(Cancelled):
        document_files(fresh)
    assert finished(fresh) is None


def test_challengers_that_cannot_be_run_say_why(study):
    made = model_document(study.set("challengers.judge", "out_of_time"), challenge=True)
    (told,) = next(section for section in made.sections if section.title == "Challengers").blocks
    assert told.text.startswith("The challengers could not be run. There are too few")


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    columns = ["status", "card_utilisation", "housing"]
    simulated_loans(2000)[columns].to_csv(folder / "loans.csv", index=False)
    made = Study(folder / "loans.csv", target="status", bad="Defaulted")
    recipe = made.recipe.replace(challengers=ONE_TREE).set("validation.cross_validate", False)
    recipe.save(folder / "recipe.toml")
    return folder / "loans.csv", "--recipe", folder / "recipe.toml"


def test_the_command_writes_each_form_and_runs_the_challengers(scorecard, saved, tmp_path):
    paths = {form: tmp_path / "new" / f"model.{form.upper()}" for form in FORMS}
    outs = [word for path in paths.values() for word in ("--out", path)]
    code, printed, _ = scorecard("document", *saved, *outs, "--json")
    told = json.loads(printed)
    assert code == 0 and "owner" in told["unwritten"]
    for form, path in paths.items():
        text = text_of(form, path.read_bytes())
        assert told["model"] in text and "Themodelcomparison" in text


@pytest.mark.parametrize(("name", "words"), [("a.doc", ".docx, .pdf"), ("dir.pdf", "is a folder")])
def test_the_command_refuses_a_wrong_file(scorecard, saved, tmp_path, name, words):
    (tmp_path / "dir.pdf").mkdir()
    code, printed, error = scorecard("document", *saved, "--out", tmp_path / name)
    assert (code, printed) == (2, "") and words in error
