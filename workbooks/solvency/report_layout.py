"""What the reports share. They use the codes of EIOPA's templates, under labels of our own."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..kit import TEXT, Book, Check, Column, Sheet, style
from ..kit.blocks import Content
from ..kit.canvas import Entry
from .formulas import SIGNED, SUBTITLE
from .tables import band, widths

_ROW = Column("Row", TEXT)
_LABEL = Column("", TEXT)
SHOCK_COLUMNS = {
    "C0020": "Assets before the shock",
    "C0030": "Liabilities before the shock",
    "C0040": "Assets after the shock",
    "C0050": "Liabilities after the shock, with loss absorption",
    "C0060": "Net SCR",
    "C0070": "Liabilities after the shock, without loss absorption",
    "C0080": "Gross SCR",
}
_CODES = {"font_color": style.GREY, "bg_color": style.PALE, "bold": False}


class Cells:
    """The addresses of a report's cells by their codes, for the formulas that refer to them."""

    def __init__(self, sheet: str, top: int, rows: Sequence[str], columns: Sequence[str]) -> None:
        self._sheet, self._top, self._rows, self._columns = sheet, top, list(rows), list(columns)

    def __call__(self, row: str, column: str) -> str:
        letter = chr(ord("D") + self._columns.index(column))
        return f"'{self._sheet}'!{letter}{self._top + 1 + self._rows.index(row)}"


def report_sheet(book: Book, code: str, purpose: str, columns: int, width: float, label_width: float) -> Sheet:
    sheet = book.sheet(code, code, purpose, widths=widths("B", 8, label_width, *[width] * columns))
    sheet.note("B4", SUBTITLE)
    return sheet


def coded_grid(
    sheet: Sheet,
    top: int,
    name: str,
    title: str,
    headings: Mapping[str, str],
    rows: Sequence[Sequence[Content]],
    formats: Mapping[str, str] | None = None,
    total: bool = False,
) -> None:
    """The columns' codes are in the row ``top``, below their headings. Each row starts with its code and label."""
    width = sheet.canvas.widths[4]
    lines = max(len(textwrap.wrap(heading, int(width), break_long_words=False)) for heading in headings.values())
    band(sheet, f"B{top - 1}", ["", title, *headings.values()], lines=lines, texts=2)
    columns = [_ROW, _LABEL, *(Column(code, (formats or {}).get(code, SIGNED)) for code in headings)]
    sheet.grid(f"B{top}", columns, rows, name=name, total=total)
    entries = sheet.canvas.entries
    for j in range(2, 2 + len(columns)):
        entries[top, j] = replace(entries[top, j], style=entries[top, j].style | _CODES)


@dataclass(frozen=True)
class Row:
    """A row's formula for each column that it fills, or one for all.

    In a formula ``[R0100,C0020]`` is that cell of the report. A code that is left out is that of the cell itself.
    """

    code: str
    label: str
    formulas: str | Mapping[str, str]
    total: bool = False
    format: str | None = None


@dataclass(frozen=True)
class Part:
    """One table of a report: its name in the workbook, its heading, its columns' codes and captions, and its rows."""

    name: str
    title: str
    columns: Mapping[str, str]
    rows: Sequence[Row]
    formats: Mapping[str, str] = field(default_factory=dict)


def add_report(
    book: Book,
    code: str,
    purpose: str,
    parts: Sequence[Part],
    checks: Mapping[str, str],
    *,
    note: str = "",
    blank_if: tuple[str, str] | None = None,
    width: float = 16,
    label_width: float = 50,
) -> None:
    """A report of several tables, one below the other. ``blank_if`` is when it does not apply, and what it says."""
    count = max(len(part.columns) for part in parts)
    sheet = report_sheet(book, code, purpose, count, width, label_width)
    if blank_if:
        sheet.canvas.put((5, 2), Entry(f'=IF({blank_if[0]},"{blank_if[1]}","")', {"bold": True}, fits=False))
    addresses: dict[tuple[str, str], str] = {}
    tops, top = [], 7
    for part in parts:
        tops.append(top)
        for i, row in enumerate(part.rows, top + 1):
            addresses |= {(row.code, column): f"{chr(ord('D') + j)}{i}" for j, column in enumerate(part.columns)}
        top += len(part.rows) + 3

    def formula(text: str, row: str = "", column: str = "", otherwise: str = "") -> str:
        text = re.sub(r"\[(R\d{4})?,?(C\d{4})?\]", lambda code: addresses[code[1] or row, code[2] or column], text)
        return f'=IF({blank_if[0]},"{otherwise}",{text})' if blank_if else f"={text}"

    for part, at in zip(parts, tops, strict=True):
        lines: list[list[Content]] = []
        for row in part.rows:
            texts = dict.fromkeys(part.columns, row.formulas) if isinstance(row.formulas, str) else row.formulas
            cells = (formula(texts[column], row.code, column) if column in texts else None for column in part.columns)
            lines.append([row.code, row.label, *cells])
        coded_grid(sheet, at, part.name, part.title, part.columns, lines, part.formats)
        _stress_rows(sheet, at, part)
    if note:
        sheet.note(f"B{top - 1}:{chr(ord('C') + count)}{top + 1}", note)
        top += 4
    listed = [
        Check(label, formula(condition.removeprefix("="), otherwise="n/a")) for label, condition in checks.items()
    ]
    sheet.checks(f"B{top}", listed, title="Cross-checks", span=min(count + 1, 4))


def _stress_rows(sheet: Sheet, top: int, part: Part) -> None:
    """Totals are bold, and a row may have a format of its own."""
    entries = sheet.canvas.entries
    for i, row in enumerate(part.rows, top + 1):
        for j in range(2, 4 + len(part.columns)):
            look = {"bold": True} if row.total else {}
            number = {"num_format": row.format} if row.format and j > 3 else {}
            entries[i, j] = replace(entries[i, j], style=entries[i, j].style | look | number)


def summed(*rows: str) -> str:
    """The sum of these rows, in the cell's own column."""
    return "+".join(f"[{row}]" for row in rows)
