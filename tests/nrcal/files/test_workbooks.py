"""Workbooks as scripts, instruments and people save them."""

import io
import re
import zipfile

import openpyxl
import pytest

import nrcal
from nrcal.files import table, workbook, workbook_survey
from nrcal.files.selection import Selection
from nrcal.files.source import Source
from nrcal.measured.amplifier.file import read_amplifier
from widgets.transfer.preview import preview_message

HEADER = ["Pin (dBm)", "Pout (dBm)"]
ROWS = [[power, power + 20] for power in range(-20, 10)]


def saved(rows, *, merge=(), cells=None, edit=None, sheets=1, parts=None):
    """`edit` is a pattern in the sheet's XML and its replacement."""
    book, plain, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for sheet in [book.active, *(book.create_sheet() for _ in range(sheets - 1))]:
        for row in rows:
            sheet.append(row)
    for span in merge:
        book.active.merge_cells(span)
    for place, value in (cells or {}).items():
        book.active[place] = value
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(edited, "w") as new:
        for name, text in ({name: old.read(name).decode() for name in old.namelist()} | (parts or {})).items():
            if edit and name.endswith("sheet1.xml"):
                text, count = re.subn(*edit, text)
                assert count
            new.writestr(name, text)
    return Source("own.xlsx", edited.getvalue())


@pytest.mark.parametrize("stated", ["A1", "A1:B10", "A1:XFD1048576"])
def test_a_workbook_that_states_wrong_dimensions_is_read_whole(stated):
    source = saved([HEADER, *ROWS], edit=('<dimension ref="A1:B31"', f'<dimension ref="{stated}"'))
    assert read_amplifier(source).sent.size == len(ROWS)


@pytest.mark.parametrize("piece_bytes", [50, 2**20])
def test_formulas_without_values_are_refused(data, piece_bytes, monkeypatch):
    monkeypatch.setattr(workbook_survey, "_PIECE_BYTES", piece_bytes)
    with pytest.raises(ValueError, match=r"row 22: .*recalculate it and save it"):
        nrcal.fit_amplifier(data / "measurements" / "uncomputed_rows.xlsx")


@pytest.mark.parametrize(
    ("rows", "edit", "where"),
    [
        ([HEADER, *ROWS, [10, "=A32+20"]], ("<v ?/>|<v></v>", "<v>0</v>"), {}),
        ([["=1", "=2"], *ROWS], None, {}),
        ([HEADER, ["=1", "=2"], ["=3", "=4"]], None, {}),
        ([[*HEADER, "f"], *([*row, 1] for row in ROWS), [10, 30, "=C2"]], None, {"f": 1}),
    ],
    ids=["a placeholder of zero", "no header", "no numbers", "the column that picks rows"],
)
def test_no_row_vanishes_for_want_of_a_stored_value(rows, edit, where):
    with pytest.raises(ValueError, match="recalculate"):
        nrcal.fit_amplifier(saved(rows, edit=edit), where=where)


def test_a_formula_that_has_its_value_or_is_not_used_does_no_harm():
    stored = saved([HEADER, *ROWS, [10, "=A32+20"]], edit=("<v ?/>|<v></v>", "<v>30</v>"))
    assert abs(read_amplifier(stored).received[-1]) == pytest.approx(10**1.5)
    assert read_amplifier(saved([[*HEADER, "Heat"], *([*row, "=1"] for row in ROWS)])).sent.size == len(ROWS)


def test_a_row_of_errors_does_not_vanish():
    rows = [["I_in", "Q_in", "I_out", "Q_out"], [1, 2, 3, 4], ["#REF!"] * 4, [5, 6, 7, 8]]
    with pytest.raises(ValueError, match="row 3: I_in is '#REF!'"):
        read_amplifier(saved(rows))


def test_a_merged_frequency_holds_for_its_sweep(data):
    path = data / "measurements" / "merged_cells.xlsx"
    with pytest.raises(ValueError, match="of 900, 1800"):
        nrcal.fit_amplifier(path)
    gains = [nrcal.fit_amplifier(path, where={"Frequency (MHz)": value}).gain_db for value in (900, 1800)]
    assert gains == pytest.approx([20, 18], abs=0.01)


def test_merged_cells_end_where_they_end_and_headings_stay_single():
    rows = [[None, "Device", "Pin", "Pout"], [None, None, "dBm", "dBm"], *([None, None, *row] for row in ROWS)]
    source = saved(rows, merge=["B1:B2", "B3:B22"], cells={"B3": "A"})
    assert read_amplifier(source, None, Selection({"pin_dbm": 3}, {"Device": "A"})).sent.size == 20


def test_a_workbook_too_large_for_memory_is_refused_before_it_is_read(monkeypatch):
    stray = saved([HEADER, *ROWS], cells={"CU1000000": 1}, sheets=2)
    assert read_amplifier(stray, None, Selection(where={"sheet": "Sheet1"})).sent.size == len(ROWS)
    with pytest.raises(ValueError, match="spans 1,000,000 rows and 99 columns"):
        read_amplifier(stray, None, Selection(where={"sheet": "Sheet"}))
    monkeypatch.setattr(workbook, "CalamineWorkbook", None)
    repeated = saved(
        [HEADER],
        edit=("</sheetData>", "<row>" + '<c t="s"><v>0</v></c>' * 7000 + "</row></sheetData>"),
        parts={"xl/sharedStrings.xml": f"<sst><si><t>{'x' * 30_000}</t></si></sst>"},
    )
    with pytest.raises(ValueError, match="unpacks to over"):
        read_amplifier(repeated)


def test_an_empty_cell_with_a_format_does_not_count_towards_the_limit():
    far = '<row r="1000000"><c r="XFD1000000" s="0"/></row></sheetData>'
    assert read_amplifier(saved([HEADER, *ROWS], edit=("</sheetData>", far))).sent.size == len(ROWS)


@pytest.mark.parametrize(
    ("source", "columns"),
    [
        (saved([["a", "b"], *ROWS]), 2),
        (saved([HEADER, *ROWS[:2]]), 2),
        (saved([HEADER, *ROWS], sheets=2), 0),
        (saved([["words"]]), None),
    ],
    ids=["unknown headings", "a failed fit", "two sheets", "no numbers"],
)
def test_a_preview_does_not_parse_the_file_again(source, columns, monkeypatch):
    loads, load = [], table.load
    monkeypatch.setattr(table, "load", lambda *given: loads.append(1) or load(*given))
    with pytest.raises(ValueError) as caught:
        nrcal.fit_amplifier(source)
    message = preview_message("amplifier", [source], Selection(), caught.value)
    assert (len(loads), message and len(message["columns"])) == (1, columns)


def test_a_file_that_was_read_is_not_kept():
    source = saved([HEADER, *ROWS])
    nrcal.fit_amplifier(source)
    assert source not in [key[0] for key in table._PARSED]


def test_headings_among_shared_strings_as_excel_writes_them():
    texts = "<si><t>Pin (dBm)</t></si><si><r><t>P</t></r><r><t>out (dBm)</t></r></si><si><t/></si>"
    header = "".join(f'<c r="{letter}1" t="s"><v>{index}</v></c>' for index, letter in enumerate("ABC"))
    edit = ('<row r="1">.*?</row>', f'<row r="1">{header}</row>')
    source = saved([["a", "b"], *ROWS], edit=edit, parts={"xl/sharedStrings.xml": f"<sst>{texts}</sst>"})
    assert not any("no header" in note for note in read_amplifier(source).notes)
    assert nrcal.fit_amplifier(source).gain_db == pytest.approx(20)
