"""What a reader may expect of every sheet of every template."""

import functools
import re

import openpyxl
import pytest
from openpyxl.utils import range_boundaries

from xlsolv.headless import named_values
from xlsolv.headless.files.workbook import Workbook
from xlsolv.headless.templates import templates
from xlsolv_workbooks.kit import style

each_template = pytest.mark.parametrize("name", templates())
RAW_NAME = re.compile(r"\b[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b")
# Of 7 pixels each: a laptop of 1,920 pixels at a scale of 125% shows 1,536, less the row numbers and the scroll bar.
SCREEN_CHARACTERS = 205


@functools.cache
def opened(name):
    return openpyxl.load_workbook(templates()[name].path, data_only=True)


def visible(book):
    return [sheet for sheet in book if sheet.sheet_state == "visible"]


def cells(sheet):
    return list(sheet._cells.values())


def has_fill(cell, colour):
    return cell.fill.fill_type == "solid" and str(cell.fill.fgColor.rgb).endswith(colour[1:])


def is_yellow(cell):
    rgb = cell.fill.fgColor.rgb if cell.fill.fill_type == "solid" else None
    red, green, blue = bytes.fromhex(rgb[-6:]) if isinstance(rgb, str) else (0, 0, 0)
    return min(red, green) > 200 and blue < min(red, green) - 12


@functools.cache
def inputs(name):
    """The cells of the inputs, as sheet and address: those to type in, and the headers of tables."""
    book, typed, headers = opened(name), set(), set()
    for row in named_values(templates()[name].path)["input_groups"][1:]:
        title, area = next(book.defined_names[row[0]].destinations)
        title = title.replace("''", "'")
        found = book[title][area.replace("$", "")]
        header, *body = found if isinstance(found, tuple) else [(), (found,)]
        headers |= {(title, cell.coordinate) for cell in header}
        typed |= {(title, cell.coordinate) for line in body for cell in line}
    return typed, headers


@each_template
def test_no_sheet_shows_a_raw_name(name):
    """Names belong in input tables and in the font for names. A sentence may quote one that the user types."""
    book, exempt = opened(name), set.union(*inputs(name))
    texts = [(sheet.title, cell) for sheet in visible(book) for cell in cells(sheet) if isinstance(cell.value, str)]
    in_inputs = " ".join(cell.value for title, cell in texts if (title, cell.coordinate) in exempt)
    typed = {*book.defined_names, *RAW_NAME.findall(in_inputs)}
    # An option goes by the name in the cell beside its input.
    typed |= {cell.value for title, cell in texts if (title, cell.offset(column=1).coordinate) in exempt}
    for sheet in book:
        typed |= {word for rule in sheet.data_validations.dataValidation for word in RAW_NAME.findall(rule.formula1)}
    found = []
    for title, cell in texts:
        if (title, cell.coordinate) in exempt or cell.font.name == style.CODE["font_name"]:
            continue
        is_sentence = len(cell.value.split()) > 5
        raw = set(RAW_NAME.findall(cell.value)) - (typed if is_sentence else set())
        if raw or (has_fill(cell, style.NAVY) and re.fullmatch(r"[a-z][a-z0-9]*", cell.value)):
            found.append(f"{title}!{cell.coordinate}: {', '.join(raw) or cell.value}")
    assert not found, "\n".join(found)


@each_template
def test_no_chart_shows_a_raw_name(name):
    package = Workbook.open(templates()[name].path).package
    shown = [text for part in package.charts() for text in re.findall(r"<(?:c:v|a:t)>([^<]*)<", package.text(part))]
    assert {word for text in shown for word in RAW_NAME.findall(text)} == set()


@each_template
def test_each_sheet_fits_a_screen(name):
    """But for one input table with frozen panes, or a supervisor's form: others decide how many columns those have."""
    wide = {}
    for sheet in visible(opened(name)):
        last = max(cell.column for cell in cells(sheet) if cell.value not in (None, ""))
        last = max([last, *(chart.anchor.to.col + 1 for chart in sheet._charts)])
        spans = [span for span in sheet.column_dimensions.values() if not span.hidden]
        width = sum(span.width * len(range(span.min, min(span.max, last) + 1)) for span in spans)
        is_one_table = sheet.freeze_panes and any(
            (edges := range_boundaries(table.ref))[0] == 2 and edges[2] == last for table in sheet.tables.values()
        )
        if width > SCREEN_CHARACTERS and not is_one_table and not re.match(r"S\.\d\d", sheet.title):
            wide[sheet.title] = round(width)
    assert wide == {}


@each_template
def test_yellow_is_on_the_inputs_and_nowhere_else(name):
    book = opened(name)
    yellow = [(sheet.title, cell) for sheet in book for cell in cells(sheet) if is_yellow(cell)]
    shown = {(title, cell.coordinate) for title, cell in yellow if (title, cell.value) != ("Guide", "Input cells")}
    assert sorted(shown ^ inputs(name)[0]) == []


@each_template
def test_the_report_follows_the_guide_and_shows_the_state_of_the_inputs(name):
    book = opened(name)
    guide, report, *_ = book
    assert guide.title == "Guide"
    assert report.print_area
    for prefix in ("headline_", "check_sample", "check_dates"):
        names = [defined for key, defined in book.defined_names.items() if key.startswith(prefix)]
        assert report.title in {title for defined in names for title, _ in defined.destinations}, prefix
    text = " ".join(str(cell.value) for cell in cells(report))
    groups = {row[1] for row in named_values(templates()[name].path)["input_groups"][1:] if row[3] != "setting"}
    assert groups
    assert [group for group in groups if group not in text] == []
