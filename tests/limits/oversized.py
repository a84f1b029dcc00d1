"""Files that are past a limit and yet cheap to make. They are written to the current folder."""

import io
import os
import zipfile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

TEXT = b"age,town,bad\n30,Ely,0\n41,Rye,1\n"
_OFFICE = "http://schemas.openxmlformats.org"
_OPEN = "urn:oasis:names:tc:opendocument:xmlns"


def written(content, name="loans.csv"):
    (path := Path(name)).write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def sparse(size, start=TEXT, name="loans.csv"):
    """A file that takes no room on disk."""
    os.truncate(path := written(start, name), size)
    return path


def zipped(members, sizes=None):
    """`sizes` are what the archive says of some members, packed and unpacked."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
        for name, (packed, unpacked) in (sizes or {}).items():
            archive.getinfo(name).compress_size, archive.getinfo(name).file_size = packed, unpacked
    return buffer.getvalue()


def parquet(columns, name="loans.parquet"):
    pq.write_table(pa.table(columns), name, row_group_size=10**8)
    return Path(name)


def empty_rows(tens_of_millions):
    """A folder of Parquet whose parts are all one file."""
    part, folder = parquet({"age": pa.nulls(10**7)}), Path("parts")
    folder.mkdir()
    for number in range(tens_of_millions):
        os.link(part, folder / f"{number}.parquet")
    return folder


def xlsx(cells, dimension=None, sizes=None):
    """A workbook with a 1 in some cells. Programs that stream a sheet write no `dimension`."""
    sheet = f'<dimension ref="{dimension}"/>' * bool(dimension) + "<sheetData>"
    for column, row in cells:
        sheet += f'<row r="{row}"><c r="{column}{row}"><v>1</v></c></row>'
    relation = f"{_OFFICE}/officeDocument/2006/relationships"

    def related(kind, target):
        return (
            f'<Relationships xmlns="{_OFFICE}/package/2006/relationships">'
            f'<Relationship Id="one" Type="{relation}/{kind}" Target="{target}"/></Relationships>'
        )

    members = {
        "_rels/.rels": related("officeDocument", "xl/workbook.xml"),
        "xl/_rels/workbook.xml.rels": related("worksheet", "worksheets/sheet1.xml"),
        "xl/workbook.xml": f'<workbook xmlns:r="{relation}"><sheets>'
        '<sheet name="Loans" sheetId="1" r:id="one"/></sheets></workbook>',
        "xl/worksheets/sheet1.xml": f"<worksheet>{sheet}</sheetData></worksheet>",
    }
    return written(zipped(members, sizes), "loans.xlsx")


def ods(rows, columns):
    """A sheet filled with one number, which OpenDocument writes once."""
    spaces = " ".join(f'xmlns:{name}="{_OPEN}:{name}:1.0"' for name in ("office", "table"))
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Loans"><table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="float" '
        'office:value="1"/></table:table-row></table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": content,
    }
    return written(zipped(members), "loans.ods")


def pmml(*predicates):
    attributes = "".join(f'<Attribute partialScore="1">{test}</Attribute>' for test in predicates)
    return written(
        '<PMML version="4.2"><DataDictionary><DataField name="age" dataType="double" '
        'optype="continuous"/></DataDictionary><Scorecard><MiningSchema><MiningField name="age"/>'
        f'</MiningSchema><Characteristics><Characteristic name="age">{attributes}</Characteristic>'
        "</Characteristics></Scorecard></PMML>",
        "card.pmml",
    )
