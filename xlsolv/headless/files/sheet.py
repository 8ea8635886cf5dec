"""One worksheet: its cells as values and formulas, and its XML with only the changed cells rewritten."""

import datetime as dt
import functools
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from xlsolv.headless.addresses import Area, Position, address, column_letters, parse_position
from xlsolv.headless.files import markup
from xlsolv.headless.files.markup import attributes, element_pattern, elements, with_attribute
from xlsolv.inputs.cells import ErrorCell
from xlsolv.inputs.dates import to_serial
from xlsolv.inputs.spreadsheets import column_number

Scalar: TypeAlias = float | bool | str | ErrorCell | None
"""What a cell holds in the file. A date is its serial number."""

_DATA, _ROW, _CELL, _FORMULA, _VALUE, _TEXT, _PHONETIC = map(
    element_pattern, ("sheetData", "row", "c", "f", "v", "t", "rPh")
)
# Most cells are a number or a shared text as Excel writes them, and are read by the first pattern alone.
_ANY_CELL = re.compile(
    rf'<c r="([A-Z]{{1,3}})\d+"(?: s="(\d+)")?(?:( t="s")| t="n")?(?:/>|><v>([^<\s]+)</v></c>)|{_CELL.pattern}',
    re.DOTALL,
)
_SPANS = re.compile(r"""\s+spans\s*=\s*(?:"[^"]*"|'[^']*')""")
_column_number = functools.cache(column_number)
# Excel itself stores its newer errors, such as #SPILL!, as #VALUE! and finds them again when it recalculates.
_STORED_ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")


@dataclass(slots=True)
class Formula:
    text: str
    kind: Literal["plain", "dynamic", "array", "dataTable"]
    """An ``array`` is a legacy one, entered with Ctrl+Shift+Enter, whose area is fixed."""
    area: Area
    """The cells that it filled when last calculated."""
    origin: Position
    """The cell for which ``text`` is written: another one, in a shared formula."""
    xml: str


@dataclass(slots=True)
class StoredCell:
    value: Scalar = None
    style: int = 0
    formula: Formula | None = None
    xml: str | None = None
    """The cell as it was read; ``None`` once changed."""
    metadata: str | None = None
    computed: bool = False
    """Whether a formula in another cell put the value here."""


class Sheet:
    """``head`` and ``tail`` are the XML before and after the cells."""

    def __init__(self, name: str, part: str, xml: str, strings: Sequence[str], date1904: bool) -> None:
        data = _DATA.search(xml)
        if data is None:
            raise ValueError(f"the sheet '{name}' has no cells")
        self.name, self.part = name, part
        self.head, self.tail = xml[: data.start()], xml[data.end() :]
        self.cells: dict[Position, StoredCell] = {}
        self.edited: set[Position] = set()
        """The cells that were given a constant or another formula."""
        self.merged = [Area.parse(merge["ref"]) for merge, _ in elements(self.tail, "mergeCell")]
        self._data, self._prefix = data[0], markup.prefix_of(data[0])
        self._strings, self._date1904 = strings, date1904
        self._rows: dict[int, tuple[str, str]] = {}
        self._changed_rows: set[int] = set()
        self._column_styles = [
            (int(column["min"]), int(column["max"]), int(column["style"]))
            for column, _ in elements(self.head, "col")
            if "style" in column
        ]
        self._read_rows(data[2] or "")

    def value(self, position: Position) -> Scalar:
        cell = self.cells.get(position)
        return cell.value if cell else None

    def style(self, position: Position) -> int:
        """The cell's style, or that which its row or column gives to a new cell."""
        if cell := self.cells.get(position):
            return cell.style
        if position[0] in self._rows and "customFormat" in (tag := self._rows[position[0]][0]):
            row = attributes(tag)
            if markup.is_true(row["customFormat"]):
                return int(row.get("s", 0))
        return next((style for first, last, style in self._column_styles if first <= position[1] <= last), 0)

    def hidden_rows(self) -> list[int]:
        tags = ((row, tag) for row, (tag, _) in self._rows.items() if "hidden" in tag)
        return sorted(row for row, tag in tags if markup.is_true(attributes(tag).get("hidden")))

    def formulas(self) -> dict[Position, Formula]:
        return {position: cell.formula for position, cell in self.cells.items() if cell.formula}

    def lend_styles(self, row: int, styles: Iterable[tuple[int, int]]) -> None:
        """Give a style to each of these columns of a row, unless its cell has one of its own."""
        cells = self.cells
        for column, style in styles:
            if (cell := cells.get((row, column))) is None:
                cells[row, column] = StoredCell(None, style)
            elif cell.style:
                continue
            else:
                cell.style, cell.xml = style, None
            self._changed_rows.add(row)

    def edit(self, position: Position) -> StoredCell:
        """The cell, made if need be, and marked to be written anew."""
        if (cell := self.cells.get(position)) is None:
            cell = self.cells[position] = StoredCell(None, self.style(position))
        cell.xml = None
        self._changed_rows.add(position[0])
        return cell

    def set_result(self, position: Position, value: Scalar) -> None:
        """Store what a formula gave. An equal value leaves the XML alone."""
        cell = self.cells.get(position)
        old = cell.value if cell else None
        if isinstance(value, ErrorCell):
            value = ErrorCell(value.code if value.code in _STORED_ERRORS else "#VALUE!")
        if type(old) is not type(value) or old != value:
            cell = cell or self.edit(position)
            cell.value, cell.computed, cell.xml = value, value is not None, None
            self._changed_rows.add(position[0])

    def set_constant(self, position: Position, value: Scalar) -> StoredCell:
        cell = self.edit(position)
        cell.value, cell.formula, cell.metadata, cell.computed = value, None, None, False
        self.edited.add(position)
        return cell

    def set_formula(self, position: Position, text: str) -> None:
        """Give a cell's formula another text. If it was shared, it is so no longer."""
        formula = self.edit(position).formula
        assert formula is not None
        element = formula.xml
        for attribute in ("t", "si", "ref") if formula.kind == "plain" else ():
            element = with_attribute(element, attribute, None)
        match = _FORMULA.match(element)
        assert match is not None
        formula.text, formula.origin, formula.xml = text, position, markup.with_content(match, markup.write_text(text))
        self.edited.add(position)

    def make_array(self, position: Position, record: str | None) -> None:
        """Turn a formula that is not shared into an array: a dynamic one, given the ``record`` that marks those."""
        cell = self.edit(position)
        assert cell.formula is not None
        cell.metadata, cell.formula.kind = record, "dynamic" if record else "array"
        cell.formula.xml = with_attribute(cell.formula.xml, "t", "array")
        self.edited.add(position)

    def unshare(self, formula: Formula, text_at: Callable[[Formula, Position], str]) -> None:
        """Give each cell that shares ``formula`` a text of its own, so that one of them can change."""
        if 'si="' in formula.xml[: formula.xml.index(">")]:
            origin = formula.origin
            for position in [position for position, other in self.formulas().items() if other.origin == origin]:
                member = self.cells[position].formula
                assert member is not None
                self.set_formula(position, text_at(member, position))

    def widen(self, column: int, width: float) -> None:
        """Make a column that has a narrower width of its own at least ``width`` characters wide."""

        def widened(match: re.Match[str]) -> str:
            tag = attributes(match[1])
            first, last = int(tag["min"]), int(tag["max"])
            if not first <= column <= last or float(tag.get("width", width)) >= width:
                return match[0]
            own = with_attribute(match[0], "width", str(width))
            runs = (match[0], first, column - 1), (own, column, column), (match[0], column + 1, last)
            return "".join(
                with_attribute(with_attribute(xml, "min", str(start)), "max", str(end))
                for xml, start, end in runs
                if start <= end
            )

        self.head = element_pattern("col").sub(widened, self.head)

    def set_extent(self, formula: Formula, area: Area) -> None:
        if formula.area != area:
            formula.area, formula.xml = area, with_attribute(formula.xml, "ref", area.text())
            self.edit(area.corner)

    def to_xml(self) -> str:
        if not self._changed_rows:
            return self.head + self._data + self.tail
        by_row: dict[int, dict[int, StoredCell]] = defaultdict(dict)
        for (row, column), cell in self.cells.items():
            by_row[row][column] = cell
        rows = [
            self._row_xml(row, by_row[row]) if row in self._changed_rows else self._rows[row][1]
            for row in sorted(self._rows.keys() | self._changed_rows)
        ]
        columns = set().union(*by_row.values())
        used = Area(min(by_row), min(columns), max(by_row), max(columns))
        head = element_pattern("dimension").sub(lambda match: with_attribute(match[0], "ref", used.text()), self.head)
        return f"{head}<{self._prefix}sheetData>{''.join(rows)}</{self._prefix}sheetData>{self.tail}"

    def _read_rows(self, data: str) -> None:
        shared: dict[str, Formula] = {}
        followers: list[tuple[Formula, str]] = []
        number = 0
        for row in _ROW.finditer(data):
            number, column = int(attributes(row[1]).get("r", number + 1)), 0
            self._rows[number] = f"<{self._prefix}row{row[1]}>", row[0]
            for match in _ANY_CELL.finditer(row[2] or ""):
                letters, style, is_text, digits, opening, content = match.groups()
                if letters:
                    column = _column_number(letters)
                    value = digits and (self._strings[int(digits)] if is_text else float(digits))
                    self.cells[number, column] = StoredCell(value, int(style or 0), None, match[0])
                    continue
                tag = attributes(opening)
                column = parse_position(tag["r"])[1] if "r" in tag else column + 1
                xml = match[0] if "r" in tag else with_attribute(match[0], "r", address((number, column)))
                cell = StoredCell(None, int(tag.get("s", 0)), None, xml, tag.get("cm"))
                self.cells[number, column] = cell
                if not content:
                    continue
                cell.value = self._read_value(tag.get("t", "n"), content)
                if found := _FORMULA.search(content):
                    cell.formula, group = _read_formula(found, (number, column), dynamic="cm" in tag)
                    if group is not None and cell.formula.text:
                        shared[group] = cell.formula
                    elif group is not None:
                        followers.append((cell.formula, group))
                    elif not cell.formula.text and cell.formula.kind == "plain":
                        # Excel marks the cells of a volatile spill with an empty formula.
                        cell.formula = None
        for formula, group in followers:
            formula.text, formula.origin = shared[group].text, shared[group].origin

    def _read_value(self, kind: str, content: str) -> Scalar:
        if kind == "inlineStr":
            return rich_text(content)
        found = _VALUE.search(content)
        text = (found[2] or "") if found else ""
        if kind == "str" and found:
            return markup.read_text(text)
        if not text.strip():
            return None
        match kind:
            case "s":
                return self._strings[int(text)]
            case "b":
                return markup.is_true(text)
            case "e":
                return ErrorCell(text)
            case "d":
                moment = dt.datetime.fromisoformat(text if "-" in text else f"1899-12-30T{text}")
                seconds = moment.hour * 3600 + moment.minute * 60 + moment.second
                return to_serial(moment, self._date1904 and "-" in text) + seconds / 86_400
        return float(text)

    def _row_xml(self, row: int, cells: dict[int, StoredCell]) -> str:
        p, number = self._prefix, str(row)
        tag = _SPANS.sub("", self._rows[row][0]) if row in self._rows else f'<{p}row r="{row}">'
        pieces = [tag if f' r="{row}"' in tag else with_attribute(tag, "r", number)]
        for column in sorted(cells):
            cell = cells[column]
            # Most cells of a long table are blank or a number.
            if cell.xml or cell.formula or not cell.style or p or cell.metadata:
                pieces.append(cell.xml or self._cell_xml(cell, column_letters(column) + number))
            elif (value := cell.value) is None:
                pieces.append(f'<c r="{column_letters(column)}{number}" s="{cell.style}"/>')
            elif type(value) is float:
                pieces.append(
                    f'<c r="{column_letters(column)}{number}" s="{cell.style}"><v>{number_xml(value)}</v></c>'
                )
            else:
                pieces.append(self._cell_xml(cell, column_letters(column) + number))
        return f"{''.join(pieces)}</{p}row>"

    def _cell_xml(self, cell: StoredCell, place: str) -> str:
        p, value, kind, content = self._prefix, cell.value, "", ""
        if type(value) is float:
            content = f"<{p}v>{number_xml(value)}</{p}v>"
        elif isinstance(value, str) and not (cell.formula or cell.computed):
            kind = ' t="inlineStr"'
            content = f'<{p}is><{p}t xml:space="preserve">{markup.write_text(value)}</{p}t></{p}is>'
        elif isinstance(value, str):
            space = ' xml:space="preserve"' if value != value.strip() else ""
            kind, content = ' t="str"', f"<{p}v{space}>{markup.write_text(value)}</{p}v>"
        elif value is not None:
            kind = ' t="b"' if isinstance(value, bool) else ' t="e"' if isinstance(value, ErrorCell) else ""
            content = f"<{p}v>{value if isinstance(value, ErrorCell) else number_xml(value)}</{p}v>"
        tag = f'<{p}c r="{place}" s="{cell.style}"{kind}' if cell.style else f'<{p}c r="{place}"{kind}'
        if cell.metadata:
            tag += f' cm="{cell.metadata}"'
        content = (cell.formula.xml if cell.formula else "") + content
        return f"{tag}>{content}</{p}c>" if content else f"{tag}/>"


def number_xml(number: float) -> str:
    """A number with every bit of it."""
    return repr(number + 0.0).removesuffix(".0")


def rich_text(xml: str) -> str:
    """The text of a string item, without its formatting and its phonetic guide."""
    return "".join(markup.read_text(run[2] or "") for run in _TEXT.finditer(_PHONETIC.sub("", xml)))


def _read_formula(found: re.Match[str], position: Position, *, dynamic: bool) -> tuple[Formula, str | None]:
    """A formula and, if it is shared, the number of its group."""
    tag = attributes(found[1]) if found[1] else {}
    formula = Formula(markup.read_text(found[2] or ""), "plain", Area(*position, *position), position, found[0])
    if tag.get("t") in ("array", "dataTable"):
        formula.kind = "dataTable" if tag["t"] == "dataTable" else "dynamic" if dynamic else "array"
        formula.area = Area.parse(tag.get("ref", address(position)))
        if formula.area.corner != position or not formula.area.on_grid:
            raise ValueError("an array formula is not at the corner of its area")
    return formula, tag.get("si") if tag.get("t") == "shared" else None
