"""A function's tables as a reader wants them: in words, under the labels and in the formats that it declares."""

from collections.abc import Mapping, Sequence

from xlsolv.functions.labels import Label
from xlsolv.functions.registry import find
from xlsolv.headless.addresses import address, parse_position

from ..kit import AMOUNT, TEXT, Block, Column, Sheet, style
from ..kit.canvas import Entry
from .formulas import SIGNED, look_up

_BAND = style.HEADER | {"text_wrap": True, "valign": "bottom"}
_LINE_POINTS = 13.5


def declared(function: str, table: str, columns: Sequence[str]) -> dict[str, Label]:
    """The labels of these columns. An amount shows zero as a dash."""
    labels = {}
    for column in columns:
        if (label := find(function).column_label(table, column)) is None:
            raise ValueError(f"{function} declares no label for {column}")
        labels[column] = Label(label.text, SIGNED if label.format == AMOUNT else label.format)
    return labels


def band(
    sheet: Sheet, at: str, headings: Sequence[str], *, lines: int = 2, texts: int = 1, last_texts: int = 0
) -> None:
    """Headings that wrap. The first ``texts`` and the ``last_texts`` stand over words, the others over figures."""
    row, left = parse_position(at)
    for k, heading in enumerate(headings):
        align = style.RIGHT if texts <= k < len(headings) - last_texts else style.INDENTED if k else style.LEFT
        sheet.canvas.put((row, left + k), Entry(heading, _BAND | align, fits=False))
    sheet.canvas.row_points[row] = max(sheet.canvas.row_points.get(row, 0), 3 + lines * _LINE_POINTS)


def headed(
    sheet: Sheet,
    at: str,
    formula: str,
    labels: Mapping[str, Label],
    *,
    name: str,
    title: str = "",
    texts: int = 1,
    last_texts: int = 0,
    code: Sequence[str] = ("asset_class", "treatment"),
    lines: int = 2,
) -> Block:
    """A whole table under its labels. Formulas and programs find its columns by their names, in a hidden row.

    The columns ``code`` hold names as the user types them.
    """
    row, left = parse_position(at)
    band(sheet, at, [label.text for label in labels.values()], lines=lines, texts=texts, last_texts=last_texts)
    if title:
        sheet.canvas.put((row - 1, left), Entry(title, style.HEADING, fits=False))
    sheet.canvas.row_points[row + 1] = 0
    formats = {column: label.format for column, label in labels.items()}
    return sheet.result(address((row + 1, left)), formula, name=name, formats=formats, code=code)


def looked_up(
    sheet: Sheet,
    at: str,
    table: str,
    labels: Mapping[str, Label],
    rows: Mapping[str, str],
    *,
    title: str = "",
    total: tuple[str, Sequence[str]] | None = None,
    name: str | None = None,
    lines: int = 1,
) -> Block:
    """Some ``rows`` of a table on Workings, each under its words. ``labels`` are those of the table's columns."""
    first, *others = labels.values()
    columns = [Column(first.text, TEXT), *(Column(label.text, label.format) for label in others)]
    body = [[words, *("=" + look_up(table, row, k) for k in range(2, len(labels) + 1))] for row, words in rows.items()]
    if total:
        body.append([total[0], *(f"={formula}" for formula in total[1])])
    block = sheet.grid(at, columns, body, name=name, title=title, total=bool(total))
    wrap_header(sheet, at, len(columns), lines)
    return block


def wrap_header(sheet: Sheet, at: str, columns: int, lines: int) -> None:
    """Let a grid's headings take several lines, and not widen their columns."""
    (row, left), entries = parse_position(at), sheet.canvas.entries
    for position in ((row, left + k) for k in range(columns)):
        entries[position] = Entry(entries[position].content, entries[position].style | _BAND, fits=False)
    sheet.canvas.row_points[row] = 3 + lines * _LINE_POINTS


def worded(names: str) -> str:
    """A formula for names such as ``mass_lapse`` as words."""
    return f'UPPER(LEFT({names},1))&SUBSTITUTE(MID({names},2,200),"_"," ")'


def widths(first: str, *sizes: float) -> dict[str, float]:
    """Those of the columns from the letter ``first`` on."""
    return {chr(ord(first) + k): size for k, size in enumerate(sizes)}
