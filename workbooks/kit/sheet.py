"""The blocks of which a sheet is made."""

from collections.abc import Iterable, Mapping, Sequence

from xlsolv.functions.registry import find
from xlsolv.headless.addresses import LAST_ROW, Area, Position, parse_position
from xlsolv.headless.findings import CHECK_PREFIX, HEADLINE_PREFIX, NOT_APPLICABLE, PASSED, WARNING_PREFIX

from . import style
from .blocks import Between, Block, Check, Column, Content, Figure, Input, OneOf, identifier
from .canvas import Entry, Held, Spill
from .charts import Charts
from .style import GENERAL, Style

_FAILED = "CHECK"


class Sheet(Charts):
    """Made by :meth:`Book.sheet` or :meth:`Book.report`. ``span`` is the number of columns that a label takes."""

    def heading(self, at: str, text: str, span: int = 1) -> None:
        self.canvas.put_across(parse_position(at), span, Entry(text, style.HEADING | style.UNDERLINED, fits=False))

    def cell(self, at: str, content: Content, format: str = GENERAL, name: str | None = None) -> None:
        """One value or formula, without a label."""
        self.canvas.put(parse_position(at), Entry(content, {"num_format": format}))
        if name:
            self._name(name, Area.parse(at))

    def note(self, at: str, text: str) -> None:
        """Grey text or a formula: one line from a cell, or wrapped in an area such as ``B30:I32``."""
        self._text(Area.parse(at), text, style.NOTE)

    def warnings(self, at: str, formula: str) -> None:
        """Red text, which is empty when all is well; ``xlsolv run`` prints it. Give an area for it to wrap in."""
        area = Area.parse(at)
        self._text(area, formula, style.ALERT)
        self._name(self.names.numbered(WARNING_PREFIX), Area.at(area.corner))

    def inputs(self, at: str, inputs: Sequence[Input], *, title: str = "", span: int = 1) -> None:
        """A line for each input: label, cell and note."""
        top, left = parse_position(at)
        self._title((top, left), title, span + 1)
        for row, item in enumerate(inputs, top):
            self.canvas.put_across((row, left), span, Entry(item.label, style.LINE))
            self._input((row, left + span), item, item.name)
            self._beside((row, left + span + 1), item.note)
            self.names.inputs.append((item.name, self.canvas.name, item.label))

    def parameters(self, at: str, name: str, inputs: Sequence[Input], *, title: str = "", prefix: str = "") -> Block:
        """Names and values that a function takes as one range, with the labels beside them. It has no header.

        Each value also has a defined name of its own: ``prefix`` and the input's name.
        """
        top, left = parse_position(at)
        self._title((top, left), title, 3)
        for row, item in enumerate(inputs, top):
            self.canvas.put((row, left), Entry(item.name, style.LINE | style.CODE))
            self._input((row, left + 1), item, prefix + item.name)
            self.canvas.put((row, left + 2), Entry(item.label, style.LINE | style.INDENTED))
            self._beside((row, left + 3), item.note)
            self.names.inputs.append((prefix + item.name, self.canvas.name, item.label))
        self._name(name, Area.at((top, left), len(inputs), 2))
        self.names.members[name] = [prefix + item.name for item in inputs]
        return Block(name, self.names.formulas, ("name", "value"), has_header=False)

    def grouped_parameters(self, at: str, name: str, groups: Mapping[str, Sequence[Input]]) -> None:
        """As :meth:`parameters`, for a long list: the labels come first, under a heading for each group."""
        top, left = parse_position(at)
        row = top - 1
        for title, inputs in groups.items():
            self._title((row + 1, left), title, 3)
            for item in inputs:
                row += 1
                self.canvas.put((row, left), Entry(item.label, style.LINE))
                self.canvas.put((row, left + 1), Entry(item.name, style.LINE | style.CODE | style.INDENTED))
                self._input((row, left + 2), item, item.name)
                self._beside((row, left + 3), item.note)
                self.names.inputs.append((item.name, self.canvas.name, item.label))
            row += 2
        self._name(name, Area(top, left + 1, row - 2, left + 2))
        self.names.members[name] = [item.name for inputs in groups.values() for item in inputs]

    def table(
        self,
        at: str,
        name: str,
        columns: Sequence[Column],
        rows: Iterable[Sequence[Content]],
        *,
        title: str = "",
        grows: bool = True,
    ) -> Block:
        """An input table, whose name covers its header too.

        One that ``grows`` is an Excel table, which takes in rows pasted below it. Its cells hold no formulas.
        """
        canvas, (top, left) = self.canvas, parse_position(at)
        body = [list(row) for row in rows] or [[None] * len(columns)]
        area = Area.at((top, left), len(body) + 1, len(columns))
        labelled = any(column.label for column in columns)
        self._title((top - labelled, left), title)
        for j, (column, cells) in enumerate(zip(columns, zip(*body, strict=True), strict=True), left):
            is_text = column.format == style.TEXT or all(isinstance(c, str) and c[:1] != "=" for c in cells)
            align = style.INDENTED if is_text else style.RIGHT
            if labelled:
                # A pasted list may bring other headers, and its label must not stay above one of those.
                header = f'IFERROR(INDEX({name},1,{j - left + 1}),"")'
                label = f'=IF({header}={_quoted(column.header)},{_quoted(column.label)},"")'
                canvas.put((top - 1, j), Entry(label, style.HEADER | align))
            look = style.CODE | {"bg_color": style.PALE} if labelled else style.HEADER
            canvas.put((top, j), Entry(column.header, look | align, literal=True))
            for i, content in enumerate(cells, top + 1):
                canvas.put((i, j), Entry(content, style.INPUT | align | {"num_format": column.format}, literal=grows))
            self._validate(Area(top + 1, j, LAST_ROW if grows else area.bottom, j), column.valid)
        self._name(name, area)
        self.names.inputs.append((name, canvas.name, f"{title or 'Table'} ({_listed(columns)})"))
        held: list[list[Content]] = [[column.header for column in columns], *body]
        self.names.samples[name] = Held(title or canvas.name, canvas.link((top, left)), rows=held, grows=grows)
        if grows:
            canvas.tables[name] = area
            # Excel can be set not to extend tables. Rows that are left out must then not look as if they counted.
            left_out = {"type": "formula", "criteria": f"=ROW()>={top}+ROWS({name})"}
            look = style.ALERT | {"font_strikeout": True}
            canvas.conditions.append((area._replace(top=top + 1, bottom=LAST_ROW), left_out, look))
        return Block(name, self.names.formulas, [column.header for column in columns])

    def result(
        self,
        at: str,
        formula: str,
        *,
        name: str | None = None,
        formats: Mapping[str, str] | str | None = None,
        title: str = "",
        header: bool = True,
        code: Sequence[str] = (),
    ) -> Block:
        """A formula that spills. ``formats`` go by a column's header or a row's first cell; the rest are guessed."""
        position = parse_position(at)
        self._title(position, title)
        self.canvas.put(position, Entry(formula, {}))
        self.canvas.spills.append(Spill(position, formats or {}, header, code))
        name = name or f"{identifier(self.canvas.name)}_{at.lower()}"
        self.names.define(name, f"={self.canvas.reference(Area.at(position))}#")
        return Block(name, self.names.formulas, has_header=header)

    def labelled(
        self,
        at: str,
        call: str,
        table: str,
        columns: Sequence[str],
        *,
        name: str,
        title: str = "",
        spilled: str = "",
        spaced: bool = False,
    ) -> Block:
        """Some columns of the ``table`` that ``call`` gives, under the labels and in the formats that it declares.

        If the whole table is on a sheet already, give its name as ``spilled``, and the call is not made again.
        With ``spaced``, a name in its rows such as ``no_change`` reads "no change".
        """
        function, call = find(call.removeprefix("=").partition("(")[0]), spilled or call.removeprefix("=")
        labels = [label for column in columns if (label := function.column_label(table, column))]
        if len(labels) < len(columns):
            raise ValueError(f"{function.name} declares no label for one of {', '.join(columns)}")
        headers = ",".join(_quoted(label.text) for label in labels)
        places = "MATCH({" + ",".join(f'"{column}"' for column in columns) + "},TAKE(whole,1),0)"
        body = f"DROP(CHOOSECOLS(whole,{places}),1)"
        body = f'LET(part,{body},IF(ISTEXT(part),SUBSTITUTE(part,"_"," "),part))' if spaced else body
        shown = f"VSTACK({{{headers}}},{body})"
        formats = {label.text: label.format for label in labels}
        self.result(at, f"=LET(whole,{call},{shown})", name=name, formats=formats, title=title)
        return Block(name, self.names.formulas, columns)

    def summary(self, at: str, call: str, rows: Sequence[str], *, title: str = "", span: int = 1) -> Block:
        """Some rows of the summary that ``call`` gives, under the labels and in the formats that it declares."""
        call = call.removeprefix("=")
        figures = [Figure.declared(call.partition("(")[0], row, call) for row in rows]
        return self.figures(at, figures, title=title, span=span)

    def figures(self, at: str, figures: Sequence[Figure], *, title: str = "", span: int = 1) -> Block:
        """A line for each figure: label, value and note. The block's columns are ``label`` and ``value``."""
        top, left = parse_position(at)
        self._title((top, left), title, span + 1)
        for row, figure in enumerate(figures, top):
            line = style.LINE | (style.TOTAL if figure.total else {})
            self.canvas.put_across((row, left), span, Entry(figure.label, line))
            self.canvas.put(
                (row, left + span), Entry(figure.formula, line | style.RIGHT | {"num_format": figure.format})
            )
            self._name_figure(figure, (row, left + span))
            self._beside((row, left + span + 1), figure.note)
        name = f"{identifier(self.canvas.name)}_{at.lower()}"
        cells = self.canvas.reference(Area.at((top, left), len(figures), span + 1))
        headers = "label", *[""] * (span - 1), "value"
        return Block(name, self.names.formulas, headers, has_header=False, formula=f"={cells}")

    def grid(
        self,
        at: str,
        columns: Sequence[Column],
        rows: Sequence[Sequence[Content]],
        *,
        name: str | None = None,
        title: str = "",
        span: int = 1,
        total: bool = False,
    ) -> Block:
        """A fixed table with a value or formula for each cell. With ``total``, its last row stands out."""
        top, left = parse_position(at)
        self._title((top, left), title)
        for i, row in enumerate([[column.header for column in columns], *rows]):
            look = style.HEADER if i == 0 else style.LINE | (style.TOTAL if total and i == len(rows) else {})
            for j, (column, content) in enumerate(zip(columns, row, strict=True)):
                is_text = column.format == style.TEXT
                align = style.LEFT if j == 0 else style.INDENTED if is_text else style.RIGHT
                # Excel shows a formula's own text in a cell that is formatted as text.
                entry = Entry(content, look | align | {"num_format": GENERAL if is_text else column.format})
                self.canvas.put_across((top + i, left + j + (span - 1) * (j > 0)), 1 if j else span, entry)
        area = Area.at((top, left), len(rows) + 1, len(columns) + span - 1)
        if name:
            self._name(name, area)
        name = name or f"{identifier(self.canvas.name)}_{at.lower()}"
        headers = [columns[0].header, *[""] * (span - 1), *(column.header for column in columns[1:])]
        return Block(name, self.names.formulas, headers, formula=f"={self.canvas.reference(area)}")

    def tiles(self, at: str, figures: Sequence[Figure], *, span: int = 2) -> None:
        """Key figures side by side, each ``span`` columns wide and three rows high: label, value and note."""
        top, left = parse_position(at)
        self.canvas.row_points |= {top: 21, top + 1: 28}
        for k, figure in enumerate(figures):
            column = left + k * span
            tile = style.TILE | ({"left": 5, "left_color": style.WHITE} if k else {})
            lines: list[tuple[Content, Style]] = [
                (figure.label, style.NOTE | {"valign": "bottom"}),
                (figure.formula, style.TILE_VALUE | {"num_format": figure.format}),
                (figure.note or " ", style.NOTE | {"font_size": 9, "valign": "top"}),
            ]
            for row, (content, look) in enumerate(lines, top):
                self.canvas.put((row, column), Entry(content, tile | look, fits=False))
                for offset in range(1, span):
                    self.canvas.put((row, column + offset), Entry(None, style.TILE | look, fits=False))
            self._name_figure(figure, (top + 1, column))

    def checks(self, at: str, checks: Sequence[Check], *, title: str = "", span: int = 1) -> None:
        """A line for each check, which reads OK in green or CHECK in red."""
        top, left = parse_position(at)
        self._title((top, left), title, span + 1)
        for row, check in enumerate(checks, top):
            outcome = f'IF(ISTEXT(holds),"{NOT_APPLICABLE}",IF(holds,"{PASSED}","{_FAILED}"))'
            status = f"=LET(holds,{check.condition.removeprefix('=')},{outcome})"
            self.canvas.put_across((row, left), span, Entry(check.label, style.LINE))
            self.canvas.put((row, left + span), Entry(status, style.LINE | style.RIGHT | {"bold": True}))
            self._beside((row, left + span + 1), check.note)
            name = CHECK_PREFIX + check.name if check.name else self.names.numbered(CHECK_PREFIX)
            self._name(name, Area.at((row, left + span)))
        for word, colour in ((PASSED, style.GREEN), (_FAILED, style.RED)):
            rule = {"type": "cell", "criteria": "==", "value": f'"{word}"'}
            self.canvas.conditions.append((Area.at((top, left + span), len(checks)), rule, {"font_color": colour}))

    def input_status(self, at: str, *, span: int = 2) -> None:
        """A header, and a row for each group of inputs: its name, status and date, each ``span`` columns wide."""
        self.canvas.status_tables.append((parse_position(at), span))

    def _title(self, position: Position, title: str, ruled_span: int = 0) -> None:
        if title:
            entry = Entry(title, style.HEADING | (style.UNDERLINED if ruled_span else {}), fits=False)
            self.canvas.put_across((position[0] - 1, position[1]), ruled_span or 1, entry)

    def _text(self, area: Area, text: str, look: Style) -> None:
        look = look | (style.WRAPPED if area.size > 1 else {})
        for position in area.positions():
            self.canvas.put(position, Entry(text if position == area.corner else None, look, fits=False))
        if area.size > 1:
            self.canvas.merged.append(area)

    def _beside(self, position: Position, note: Content) -> None:
        if note:
            self.canvas.put(position, Entry(note, style.NOTE | style.INDENTED))

    def _input(self, position: Position, item: Input, name: str) -> None:
        self.canvas.put(position, Entry(item.value, style.INPUT | style.RIGHT | {"num_format": item.format}))
        self._validate(Area.at(position), item.valid)
        self.names.samples[name] = Held(item.label, self.canvas.link(position), item.value)
        self._name(name, Area.at(position))

    def _validate(self, area: Area, valid: Between | OneOf | None) -> None:
        if valid:
            self.canvas.validations.append((area, valid.rule() | {"error_title": "xlsolv"}))

    def _name(self, name: str, area: Area) -> None:
        self.names.define(name, f"={self.canvas.reference(area)}")

    def _name_figure(self, figure: Figure, position: Position) -> None:
        if figure.name:
            self._name(figure.name, Area.at(position))
        if figure.headline:
            self._name(HEADLINE_PREFIX + (figure.name or identifier(figure.label)), Area.at(position))


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _listed(columns: Sequence[Column]) -> str:
    return ", ".join([column.label or column.header for column in columns[:5]] + ["..."] * (len(columns) > 5))
