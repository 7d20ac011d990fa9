"""Logs in Excel workbooks."""

import sys
import zipfile
from datetime import datetime

import openpyxl
import pytest

import finwin_tutorial as fw
from tests.files.samples import segments, warnings_are_errors

HEADER = ["observation", "action", "reward"]


@pytest.fixture
def saved(tmp_path):
    def saved(**sheets):
        workbook = openpyxl.Workbook()
        for title, rows in sheets.items():
            worksheet = workbook.create_sheet(title)
            for row in rows:
                worksheet.append(row)
        workbook.save(tmp_path / "log.xlsx")
        return tmp_path / "log.xlsx"

    return saved


@warnings_are_errors
def test_the_log_is_found_on_its_sheet_below_a_title_and_numbers_read_as_excel_shows_them(saved):
    rows = [["A study"], [], [None, "When", *HEADER]]
    rows += [[None, datetime(2024, 1, 10), 0.1 + 0.2, "go", 1.5], []]
    rows += [[None, datetime(2024, 1, 9), "01", "go", -2, "a remark"]]
    path = saved(notes=[["about", "reward"]], data=rows)
    assert segments(path, order="when") == [("01 0.3", [-2, 1.5], True)]
    with zipfile.ZipFile(path.with_suffix(".zip"), "w") as archive:
        archive.write(path, "log.xlsx")
    assert segments(path.with_suffix(".zip"), order="when") == segments(path, order="when")


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"may": [HEADER], "june": [HEADER]}, "'may', 'june' each hold a log"),
        ({"a": [HEADER, [], [1, 2, "lots"]]}, "In row 3, 'reward' is 'lots'"),
        ({"a": [HEADER, [1, 2, "=A2+B2"]]}, "'reward' is empty in every row"),
        ({"a": [["seen", *HEADER[1:]]]}, "no column 'observation'.*seen, action"),
        ({"a": [["low", "go", 1]]}, "no header"),
        ({"a": [HEADER]}, "no rows"),
        ({}, "no column"),
    ],
)
def test_a_workbook_is_refused_with_the_cause(saved, sheets, message):
    with pytest.raises(ValueError, match=message):
        fw.read_log(saved(**sheets))


def test_a_damaged_workbook_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "log.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "<")
    with pytest.raises(ValueError, match="cannot be read as a workbook"):
        fw.read_log(tmp_path / "log.xlsx")


def test_the_limit_is_on_the_size_once_unpacked(saved):
    path = saved(a=[HEADER, *[["low", "go", 1]] * 1000])
    fw.limits.memory = 4 * path.stat().st_size
    with pytest.raises(fw.TooLargeError, match="once unpacked"):
        fw.read_log(path)


def test_without_openpyxl_the_message_gives_the_command(saved, monkeypatch):
    path = saved(a=[HEADER])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ValueError, match="pip install openpyxl"):
        fw.read_log(path)


@pytest.mark.parametrize("gap", [["#REF!", "go", 0], [None, None, None, "sensor down"]])
def test_an_error_or_a_mere_remark_cuts_the_episode_and_true_numbers_keep_their_value(saved, gap):
    path = saved(a=[HEADER, ["p", "go", "1,5"], gap, ["q", "go", 2.125]], copy=[HEADER])
    workbook = openpyxl.load_workbook(path)
    workbook["copy"].sheet_state = "hidden"
    workbook.save(path)
    with pytest.warns(fw.ResultWarning, match="the first is row 3"):
        assert segments(path) == [("p", [1.5], True), ("q", [2.125], False)]


@pytest.mark.parametrize("first_row", [[*HEADER[:2], "rewards", "note"], ["q", "go", 2]])
def test_a_sheet_that_resembles_the_log_but_is_not_read_is_named(saved, first_row):
    with pytest.warns(fw.ResultWarning, match="Only the sheet 'may' was read, and not 'june'"):
        fw.read_log(saved(may=[HEADER, ["p", "go", 1]], june=[first_row]))
