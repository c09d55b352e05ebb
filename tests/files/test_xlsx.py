"""Workbooks as other programs than Excel pack them, and the escapes in their text."""

import zipfile

import pytest

from powertables import describe
from powertables._files.opening import read_sheet

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
# For each kind of part, its name in the archive and the target that leads to it.
USUAL = {
    "officeDocument": ("xl/workbook.xml", "xl/workbook.xml"),
    "worksheet": ("xl/worksheets/sheet1.xml", "worksheets/sheet1.xml"),
    "sharedStrings": ("xl/sharedStrings.xml", "sharedStrings.xml"),
    "styles": ("xl/styles.xml", "styles.xml"),
}
SHARED = '<c t="s"><v>0</v></c>'
FORMATS = '<xf numFmtId="0"/><xf numFmtId="2"/>'
TWO_DECIMALS = '<c s="1"><v>0.8049</v></c>'


def inline(text):
    return f'<c t="inlineStr"><is><t>{text}</t></is></c>'


def relationships(places, kinds):
    listed = "".join(
        f'<Relationship Id="{kind}" Type="{KINDS}/{kind}" Target="{places[kind][1]}"/>'
        for kind in kinds
        if places[kind][1]
    )
    return (
        f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{listed}</Relationships>'
    )


@pytest.fixture
def packed(tmp_path):
    def pack(rows, shared="", title="Data", **moved):
        places, cells = USUAL | moved, "".join(f"<row>{row}</row>" for row in rows)
        contents = {
            "officeDocument": f'<workbook xmlns="{MAIN}" xmlns:r="{KINDS}"><workbookPr/><sheets>'
            f'<sheet name="{title}" sheetId="1" r:id="worksheet"/></sheets></workbook>',
            "worksheet": f'<worksheet xmlns="{MAIN}"><sheetData>{cells}</sheetData></worksheet>',
            "sharedStrings": f'<sst xmlns="{MAIN}"><si><t>{shared}</t></si></sst>',
            "styles": f'<styleSheet xmlns="{MAIN}"><cellXfs>{FORMATS}</cellXfs></styleSheet>',
        }
        folder, slash, name = places["officeDocument"][0].rpartition("/")
        with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as archive:
            archive.writestr("_rels/.rels", relationships(places, ["officeDocument"]))
            archive.writestr(f"{folder}{slash}_rels/{name}.rels", relationships(places, list(USUAL)[1:]))
            for kind, content in contents.items():
                archive.writestr(places[kind][0], content)
        return tmp_path / "book.xlsx"

    return pack


@pytest.mark.parametrize(
    ("stored", "text"),
    [
        ("yes_x000D_", "yes"),
        ("a_x000d_\nb", "a\nb"),
        ("_x0041__x0042_", "AB"),
        ("_x005F_x000D_", "_x000D_"),
        ("_x005f_x0041_x005F_x0042_", "_x0041_x0042_"),
        ("x005F_ _x12_ _X0041_ _x00G1_", "x005F_ _x12_ _X0041_ _x00G1_"),
        ("_xD83D__xDE00_ _xD83D_", "\U0001f600 \ufffd"),
    ],
)
def test_escapes_are_decoded_once_in_every_kind_of_string(stored, text, packed):
    formula = f'<c t="str"><f>A1</f><v>{stored}</v></c>'
    assert read_sheet(packed([SHARED + inline(stored) + formula], shared=stored)).rows == [(text, text, text)]


def test_a_stray_carriage_return_makes_no_third_outcome(packed):
    pairs = [("arm", "y"), ("A", "yes"), ("A", "yes_x000D_"), ("A", "no"), ("B", "no_x000D_"), ("B", "yes")]
    assert describe(packed([inline(arm) + inline(y) for arm, y in pairs]))["counts"] == [[1, 2], [1, 1]]


def test_a_sheet_is_named_as_its_tab_shows(packed):
    path = packed([inline("a")], title="Wave_x0020_2")
    assert read_sheet(path.with_name("book.xlsx#Wave 2")).rows == [("a",)]


@pytest.mark.parametrize(
    "moved",
    [
        {"officeDocument": ("xl/workbook2.xml", "/xl/workbook2.xml")},
        {"worksheet": ("data/one.xml", "../data/one.xml")},
        {"worksheet": ("xl/My sheet.xml", "./my%20SHEET.xml")},
        {"sharedStrings": ("text.xml", "/text.xml"), "styles": ("xl/look/s.xml", "look/s.xml")},
        {"sharedStrings": ("xl/sharedStrings.xml", None), "styles": ("xl/styles.xml", None)},
        {kind: (f"{kind}.xml", f"{kind}.xml") for kind in USUAL},
    ],
)
def test_each_part_is_found_by_its_relationship(moved, packed):
    ((text, number),) = read_sheet(packed([SHARED + TWO_DECIMALS], shared="power", **moved)).rows
    assert (text, number, number.shown) == ("power", "0.8049", "0.80")


@pytest.mark.parametrize(
    ("moved", "message"),
    [
        ({"worksheet": ("xl/one.xml", "two.xml")}, "lost its sheet 'Data'"),
        ({"officeDocument": ("xl/one.xml", "xl/two.xml")}, "no workbook part"),
        ({"sharedStrings": ("xl/one.xml", "two.xml")}, "not a readable xlsx"),
    ],
)
def test_a_lost_part_is_an_error(moved, message, packed):
    with pytest.raises(ValueError, match=f"book.xlsx.*{message}.*Export it again"):
        read_sheet(packed([SHARED], **moved))


def test_what_we_write_reads_back_as_typed(make):
    title = "a_x000D_b _x0041_x0042_ _x005F_"
    out = make(f"tables:\n  t_x0041_: {{title: {title}, test: t_test, grid: {{d: 0.5, power: 0.8}}}}\n")
    assert read_sheet(out / "tables.xlsx#t_x0041_").rows[0] == (title,)
    with zipfile.ZipFile(out / "tables.xlsx") as archive:
        assert b'name="t_x005F_x0041_"' in archive.read("xl/workbook.xml")
