"""Writing a trail as a workbook's last sheet, and reading it again."""

import itertools
import math
import re
from collections.abc import Sequence

from xlsolv.headless.addresses import address
from xlsolv.headless.audit.trail import FileRecord, RunRecord, SettingRecord, Trail
from xlsolv.headless.files import markup
from xlsolv.headless.files.sheet import Sheet
from xlsolv.headless.files.styles import Look
from xlsolv.headless.files.workbook import Workbook

TITLE = "Audit trail from xlsolv"
_NOTE = "It describes the workbook as that run wrote it, without later changes. Each xlsolv run replaces this sheet."
_FACTS = {"version": "xlsolv version", "time": "Time of the run", "code": "Hash of the code", "packages": "Packages"}
_FILES, _SETTINGS, _RUNS = "Input files", "Inputs that were set", "Long calculations"
_HEADERS = {
    _FILES: ("Use", "File", "SHA-256", "Path"),
    _SETTINGS: ("Input", "Set at", "Set to", "Hash of the cells"),
    _RUNS: ("Function", "First cell", "Run key (see xlsolv runs show KEY)", ""),
}
_NOTHING = "None"
_WIDTHS = 28, 36, 68, 52
_NAVY, _GREY = "1F3864", "66707D"
_BODY, _TITLE, _NOTE_LOOK = Look(wrapped=True), Look(18, bold=True, colour=_NAVY), Look(colour=_GREY)
_HEADING, _HEADER = Look(11, bold=True, colour=_NAVY), Look(bold=True, colour="FFFFFF", fill=_NAVY)


def read_trail(book: Workbook) -> Trail | None:
    """What the last run recorded, also if its sheet has been renamed."""
    sheet = _own_sheet(book) or next(filter(is_trail, reversed(book.sheets)), None)
    if sheet is None:
        return None
    last = max(row for row, _ in sheet.cells)
    rows = [[str(sheet.value((row, j)) or "") for j in range(1, 5)] for row in range(1, last + 1)]
    blocks = [list(block) for filled, block in itertools.groupby(rows, any) if filled]
    facts = {row[0]: row[1] for block in blocks[:2] for row in block}
    tables = {block[0][0]: [row for row in block[2:] if row[1]] for block in blocks}
    version, time, code, packages = (facts.get(label, "") for label in _FACTS.values())
    files, settings, runs = (tables.get(heading, []) for heading in _HEADERS)
    return Trail(
        version,
        time,
        code,
        packages,
        [FileRecord(*row) for row in files],
        [SettingRecord(*row) for row in settings],
        [RunRecord(*row[:3]) for row in runs],
    )


def write_trail(book: Workbook, trail: Trail) -> None:
    """Replace the sheet of an earlier run, or add one after all others, under a name that no other sheet has."""
    rows: list[tuple[Look, Sequence[str]]] = [(_TITLE, [TITLE]), (_NOTE_LOOK, [_NOTE]), (_BODY, [])]
    rows += [(Look(), [label, getattr(trail, fact)]) for fact, label in _FACTS.items()]
    tables: tuple[Sequence[Sequence[str]], ...] = trail.files, trail.settings, trail.runs
    for (heading, header), records in zip(_HEADERS.items(), tables, strict=True):
        rows += [(_BODY, []), (_HEADING, [heading]), (_HEADER, header)]
        rows += [(_BODY, record) for record in records or [[_NOTHING]]]
    if old := _own_sheet(book):
        code_name = markup.first_element(old.head, "sheetPr")[0].get("codeName")
        book.replace_sheet(old, _xml(book, rows, code_name))
        return
    taken = {tag["name"].casefold() for tag, _ in markup.elements(book.package.text(book.part), "sheet")}
    names = itertools.chain(["Audit"], (f"Audit {number}" for number in itertools.count(2)))
    book.add_sheet(next(name for name in names if name.casefold() not in taken), _xml(book, rows, None))


def is_trail(sheet: Sheet) -> bool:
    return sheet.value((1, 1)) == TITLE


def _own_sheet(book: Workbook) -> Sheet | None:
    """One that the user has renamed or copied is theirs to keep."""
    ours = (sheet for sheet in reversed(book.sheets) if re.fullmatch(r"Audit(?: \d{1,2})?", sheet.name))
    return next(filter(is_trail, ours), None)


def _xml(book: Workbook, rows: Sequence[tuple[Look, Sequence[str]]], code_name: str | None) -> str:
    styles = {look: book.styles.of_look(look) for look in dict.fromkeys(look for look, _ in rows)}
    data = []
    for number, (look, texts) in enumerate(rows, 1):
        lines = max([1, *(math.ceil(len(text) / width) for text, width in zip(texts, _WIDTHS, strict=False))])
        height = min(look.size + 6 + 13 * (lines - 1) * look.wrapped, 400)
        cells = "".join(
            f'<c r="{address((number, column))}" s="{styles[look]}" t="inlineStr">'
            f'<is><t xml:space="preserve">{markup.write_text(text)}</t></is></c>'
            for column, text in enumerate(texts, 1)
        )
        data.append(f'<row r="{number}" ht="{height}" customHeight="1">{cells}</row>')
    columns = "".join(f'<col min="{j}" max="{j}" width="{w}" customWidth="1"/>' for j, w in enumerate(_WIDTHS, 1))
    properties = markup.with_attribute("<sheetPr>", "codeName", code_name)
    return (
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
        f'<worksheet xmlns="{markup.MAIN_NAMESPACE}">{properties}<pageSetUpPr fitToPage="1"/></sheetPr>'
        f'<dimension ref="A1:D{len(rows)}"/>'
        '<sheetViews><sheetView showGridLines="0" workbookViewId="0"/></sheetViews>'
        f"<cols>{columns}</cols><sheetData>{''.join(data)}</sheetData>"
        '<pageSetup paperSize="9" orientation="landscape" fitToHeight="0"/></worksheet>'
    )
