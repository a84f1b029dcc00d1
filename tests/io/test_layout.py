"""One small table, saved in the ways that people and programs save it."""

import bz2
import gzip
import io
import zipfile

import pandas as pd
import pytest

from scorecard_core.errors import ScorecardError
from scorecard_core.io.reading import read_batches
from scorecard_core.io.reading.delimited import blocks
from scorecard_core.io.source import Source
from tests.io.files import read, values

HEAD = "id,city,income,bad\n"
ROWS = ["1,Zürich,1200.5,0\n", "2,Köln,,1\n", "3,Köln,900,0\n", "4,Bern,75.25,1\n"]
BODY = "".join(ROWS)
PLAIN = HEAD + BODY
EXPECTED = {
    "id": [1, 2, 3, 4],
    "city": ["Zürich", "Köln", "Köln", "Bern"],
    "income": [1200.5, None, 900, 75.25],
    "bad": [0, 1, 0, 1],
}


def zipped(**members):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return output.getvalue()


SAVED = {
    **{code: PLAIN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32")},
    **{code: PLAIN.encode(code) for code in ("cp1252", "mac-roman", "cp850")},
    "windows": PLAIN.replace("\n", "\r\n"),
    "old mac": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", "|"),
    "decimal comma": PLAIN.replace(",", ";").replace(".", ","),
    "aligned": PLAIN.replace(",,", ",NA,").replace(",", "   "),
    "padded quotes": PLAIN.replace("Köln", '"Köln"').replace(",", ", "),
    "sep line": "sep=;\n" + PLAIN.replace(",", ";"),
    "details": "Report,Loans\nExported,2024-01-31\n\n" + PLAIN,
    "title": "Loans, March\n\n" + PLAIN,
    "padded title": "Loans,,,\nExported:,2024-01-31,,\n,,,\n" + PLAIN,
    "comments": "# made by a script\n" + PLAIN + "# end\n",
    "numbered heading": ",X1,X2,Y\n" + PLAIN,
    "group heading": "Applicant,,Loan,\n" + PLAIN,
    "units": HEAD + ",,EUR,\n" + BODY,
    "descriptions": HEAD + "Loan number,Home town,Monthly income,Went bad\n" + BODY,
    "underlined": HEAD + "--,----,------,---\n" + BODY + "\n(4 rows affected)\n",
    "repeated heading": HEAD + ROWS[0] + HEAD + "".join(ROWS[1:]),
    "empty rows": HEAD + ROWS[0] + "\n,,,\n  \n" + "".join(ROWS[1:]) + ",,,\n",
    "total": PLAIN + "Total,,2175.75,2\n",
    "unnamed total": PLAIN + ",,2175.75,\n",
    "source line": PLAIN + ",,,\nSource: the loan system,,,\n",
    "trailing separator": PLAIN.replace("\n", ",\n"),
    "trailing separator in rows": HEAD + BODY.replace("\n", ",\n"),
    "gzip": gzip.compress(PLAIN.encode()),
    "bzip2": bz2.compress(PLAIN.encode()),
    "zip": zipped(**{"loans.csv": PLAIN, "__MACOSX/._loans.csv": "x" * 999}),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_reads_alike(way):
    frame = read(SAVED[way]).frame
    assert {name: values(frame[name]) for name in frame} == EXPECTED


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1250", ["Łódź", "Kraków", "Gdańsk"]),
        ("cp1250", ["Plzeň", "České Budějovice", "Třebíč"]),
        ("cp1251", ["Москва", "Новосибирск", "аренда квартиры", "собственное жильё"]),
        ("cp1252", ["educação", "dívida", "crème"]),
        ("cp1254", ["İstanbul", "Muğla", "Eskişehir"]),
    ],
)
def test_a_code_page_is_worked_out_and_said_to_be_a_guess(encoding, words):
    table = read("\n".join(["n,city", *(f"1,{word}" for word in words)]).encode(encoding))
    assert values(table.frame["city"]) == words
    assert "choose another encoding" in table.warnings[0]


def test_what_was_skipped_is_said():
    notes = " ".join(read("Loans\n" + PLAIN + HEAD + ",,,\nTotal,,2175.75,2\n").notes)
    for said in ("from `Loans`", "from `Total`", "1 empty row", "1 repeat"):
        assert said in notes


@pytest.mark.parametrize(("last", "warned"), [(",,10000,\n", True), (",,10,\n", False)])
def test_totals_with_no_label_under_a_long_file_are_a_warning(monkeypatch, last, warned):
    monkeypatch.setattr(blocks, "BLOCK", 5000)
    table = read(HEAD + "".join(f"{n},Bern,10,{n % 2}\n" for n in range(1000)) + last)
    assert len(table.frame) == 1001
    assert any("row of totals" in warning for warning in table.warnings) == warned


def test_overrides_win():
    table = read(PLAIN + "Total,,2175.75,2\n", header_row=0, first_row=3, footer_rows=0)
    assert values(table.frame["column_1"]) == ["2", "3", "4", "Total"]
    assert list(read("a;b,c\n1;2,3\n", separator=",").frame) == ["a;b", "c"]
    assert "Ã¼" in read(PLAIN, encoding="cp1252").frame["city"][0]


@pytest.mark.parametrize(
    "text",
    [
        "employer,income\nAcme,5\nTotal Energies,7\n",
        "id,city,income\nA,Bern,5\nB,,\n",
        "id,city,income\n1,Bern,5\n2,,\n",
        "city,age,income\nBern,unknown,n/a\nBasel,30,5\n",
        "city,age,income\nBern,30,5\n,30,\n",
        "region,2019,2020\nNorth,5,7\nSouth,6,8\n",
        "income\n1200,5\n900\n",
        "income\nabc\n900\n",
        "name,age,income\nAnn,30,5\nBob Smith,,\n",
        "job,age,income\nClerk,30,5\nCount clerk,,7\n",
    ],
)
def test_rows_of_data_are_never_taken_for_titles_or_footers(text):
    frame = read(text).frame
    assert (len(frame), frame.columns[0]) == (2, text.replace("\n", ",").split(",")[0])


def test_a_row_taken_for_units_is_a_warning():
    assert "Row 2, with `EUR`" in read(SAVED["units"]).warnings[0]


def test_among_bare_inputs_a_row_of_blanks_is_an_applicant():
    for inputs, rows in ((list(EXPECTED), 5), (["city", "income"], 4)):
        file = read_batches(Source("a.csv", f"{PLAIN},,,\n".encode()))
        file.expect_applicants(inputs)
        assert len(pd.concat(file)) == rows


def test_a_file_without_names_says_so():
    table = read(BODY)
    assert len(table.frame) == 4
    assert "`column_1`" in table.warnings[0]


def test_blank_and_repeated_names_are_made_distinct():
    assert list(read(",a,a,a_2\n0,1,2,3\n").frame) == ["column_1", "a", "a_3", "a_2"]


def test_quoted_values_keep_separators_quotes_and_line_breaks():
    table = read('n,note\n1,"O\'Brien ""A"", <b>"\n2,"two\nlines"\n3,5" disk\n')
    assert values(table.frame["note"]) == ['O\'Brien "A", <b>', "two\nlines", '5" disk']


def test_a_quote_after_a_comma_inside_a_value_leaves_spaces_alone():
    rows = pd.concat(read_batches(Source("a.csv", b'id,note,x\n007,"a, ""b""", x\n')))
    assert rows.to_numpy().tolist() == [["007", 'a, "b"', " x"]]


def test_short_lines_are_filled_and_reported():
    table = read(PLAIN + "5,Bern\n")
    assert values(table.frame["city"])[-1] == "Bern"
    assert "first: line 6" in table.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (" \n\n", "is empty"),
        (HEAD, "no rows"),
        (PLAIN + "5,New York, NY,10,0\n", "5 values on line 6, but 4 columns"),
        (HEAD + '0,"Bern,5,0\n' + BODY, "never closed, near line 2"),
        (HEAD + '0,Bern,5,"0\n' + BODY, "never closed, near line 2"),
        ('[{"a": 1}]', "holds JSON"),
        ("<html><table>", "holds HTML"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0", "not a table"),
        (gzip.compress(PLAIN.encode())[:-12], "damaged or incomplete"),
        (",".join(map(str, range(5001))), "5,001 columns, and the limit is 5,000"),
        ("a" * 2_000_000, "more than 1 MB"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_a_bad_file_gets_a_plain_message(content, message):
    with pytest.raises(ScorecardError, match=message):
        read(content)


def test_a_file_that_unpacks_out_of_all_proportion_is_refused():
    rows = b"a,b\n" + b"1,2\n" * 17_000_000
    for packed in (gzip.compress(rows), zipped(**{"a.csv": rows})):
        with pytest.raises(ScorecardError, match="unpacks to more than 500 times"):
            read(packed)


def test_a_file_in_an_archive_can_be_chosen():
    archive = zipped(**{"loans.csv": PLAIN, "few.csv": HEAD + ROWS[0]})
    assert "not `few.csv`" in read(archive).warnings[0]
    assert len(read(archive, sheet="few.csv").frame) == 1


@pytest.mark.parametrize("odd_line", ["", "9999,short\n"])
def test_batches_return_every_row_once_and_untouched(monkeypatch, odd_line):
    monkeypatch.setattr(blocks, "BLOCK", 20_000)
    lines = [f'{row:05},"NA\n{row}", 1.50\n' for row in range(4000)]
    text = "".join(["id,note,amount\n", *lines[:3000], odd_line, *lines[3000:], "Total,,6000\n"])
    batches = list(read_batches(Source("a.csv", text.encode())))
    rows = pd.concat(batches)
    assert len(batches) > 2
    assert rows.index.tolist() == list(range(4000 + bool(odd_line)))
    assert rows.dropna().to_numpy().tolist() == [
        [f"{row:05}", f"NA\n{row}", " 1.50"] for row in range(4000)
    ]
