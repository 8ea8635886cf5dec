"""The sheet Input status, and the hidden sheet that holds its workings and the copy of the sample."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace

from xlsolv.headless.addresses import Area, Position, address
from xlsolv.headless.blank import GROUPS, INVENTED, MISSING, SAMPLE_COPY, SETTING, STATUS_SHEET, WITH_SAMPLE
from xlsolv.headless.findings import WARNING_PREFIX

from . import sources, style
from .blocks import Between, Content, OneOf, identifier, is_figure
from .canvas import Canvas, Entry, Names
from .sources import EMPTY, PARTLY, SAMPLE, YOURS, Source, date_text

SETTINGS = "Settings"
"""The group of the inputs that a builder does not track."""
SUBTITLE = "Whether each input is yours or still the sample's, and what date it is of"
_CONFIRMED, _NOT_USED, _NOT_STATED = "Confirmed", "Not used", "Not stated"
_HELP = (
    "Type the date of each group beside its name. An input that has dates of its own does not need it. If your true "
    "figure equals the sample's, or you have nothing to enter, choose yes under Confirm."
)
_DATES = Between(dt.date(1990, 1, 1), dt.date(2200, 1, 1))
# Columns of the hidden sheet, after those of the groups. The last five hold the input's label where they apply.
_STATE, _OWN_DATE, _DATE, _ANY_SAMPLE, _INVENTED, _YOURS, _MISSING, _OTHER_DATE = range(5, 13)
_FINDINGS, _COPIES = 13, 14
_FIRST_LINE = 11
_BLANK = '""'


class Status:
    """Writes both sheets. ``tracked`` has each input's group and treatment, in the order of the groups."""

    def __init__(self, shown: Canvas, names: Names, tracked: Mapping[str, tuple[str, Source]]) -> None:
        self.workings, self._shown, self._names = Canvas("Input workings"), shown, names
        self._groups: dict[str, list[Source]] = {}
        for group, source in tracked.values():
            label = source.label or names.samples[source.name].label
            self._groups.setdefault(group, []).append(replace(source, label=label))
        settings = [Source(name, SETTING, label=held.label) for name, held in names.samples.items()]
        self._groups[SETTINGS] = self._groups.pop(SETTINGS, []) + [s for s in settings if s.name not in tracked]
        self._row, self._line, self._table_column = 1, _FIRST_LINE - 1, _COPIES
        self.groups: dict[str, tuple[str, str]] = {}
        """The cells of the status and the date of each group that has more than settings."""
        self._undated: list[str] = []
        """For each group that takes a date, a formula for that input's name while one of its members has none."""

    def write(self, sample_date: dt.date, reference_date: str) -> None:
        names = self._names
        names.define(WITH_SAMPLE, "=TRUE")
        if "sample_date" not in names.formulas:
            names.define("sample_date", f"={sources.date_formula(sample_date)}")
        for column, header in enumerate(("name", "group", "label", "kind"), 1):
            self.workings.put((1, column), Entry(header, {}))
        self._shown.widths |= {2: 70, 3: 19, 4: 14, 5: 14, 6: 11}
        headers = "Input", "Status", "Date", "Your date", "Confirm"
        for column, header in enumerate(headers, 2):
            self._shown.put((self._line, column), Entry(header, style.HEADER | style.INDENTED))
        for group, members in self._groups.items():
            self._write_group(group, members)
        self._name(GROUPS, self.workings, Area(1, 1, self._row, 4))
        last = max(row for row, _ in self.workings.entries)
        self._name(SAMPLE_COPY, self.workings, Area(1, _COPIES, last, self._table_column))
        names.inputs.append(("NAME_confirmed", STATUS_SHEET, "yes, if the input NAME is right as it stands"))
        self._write_findings(reference_date)
        self._shown.conditions += _colours(Area(_FIRST_LINE, 3, self._line, 3))

    def _write_group(self, group: str, members: Sequence[Source]) -> None:
        data = [source for source in members if source.kind != SETTING]
        for source in members:
            if source.kind == SETTING:
                self._list(source.name, group, source.label, SETTING)
        if not data:
            return
        self._line += 1
        line, look = self._line, style.LINE | style.TOTAL | style.INDENTED
        typed = f"{identifier(group)}_date" if any(source.dated and not source.history for source in data) else ""
        if typed:
            self._input((line, 5), typed, _DATES)
            self._list(typed, group, f"Date of: {group}", SETTING)
            self._names.inputs.append((typed, STATUS_SHEET, f"The date of the group {group}"))
        first = self._row + 1
        for source in data:
            self._write_input(source, group, typed)
        rows = first, self._row
        sample, invented, yours, missing = (self._any(c, rows) for c in (_ANY_SAMPLE, _INVENTED, _YOURS, _MISSING))
        unused = f'COUNTIF(C{line + 1}:C{self._line},"{_NOT_USED}")={len(data)}'
        untouched = f'IF({invented},"{SAMPLE}","{SAMPLE} (real data)")'
        status = (
            f'=IF({missing},"{MISSING}",IF({sample},IF({yours},"{PARTLY}",{untouched}),'
            f'IF({yours},"{YOURS}",IF({unused},"{_NOT_USED}","{EMPTY}"))))'
        )
        dates = self._range(_DATE, rows)
        several = f'IF(AND({self._any(_OTHER_DATE, rows)},MIN({dates})<MAX({dates})),"Several",MAX({dates}))'
        unstated = f'IF(COUNTIF({dates},"{_NOT_STATED}")>0,"{_NOT_STATED}","")'
        if typed:
            self._undated.append(f'IF(COUNTIF({dates},"{_NOT_STATED}")>0,"{typed}","")')
        cells = {2: group, 3: status, 4: f"=IF(COUNT({dates})=0,{unstated},{several})", 6: None}
        for column, content in (cells if typed else cells | {5: None}).items():
            self._shown.put((line, column), Entry(content, look | {"num_format": style.DATE}))
        self.groups[group] = self._shown.reference(Area.at((line, 3))), self._shown.reference(Area.at((line, 4)))
        for source in data:
            confirmation = f"{source.name}_confirmed"
            self._list(confirmation, group, f"Confirmed: {source.label}", SETTING)

    def _write_input(self, source: Source, group: str, typed: str) -> None:
        self._list(source.name, group, source.label, source.kind)
        self._line += 1
        name, row, line, held = source.name, self._row, self._line, self._names.samples[source.name]
        state, own_date, date = (self.workings.reference(Area.at((row, c))) for c in (_STATE, _OWN_DATE, _DATE))
        status, confirmed = f"{name}.status", f'{name}_confirmed="yes"'
        has_sample = f'OR({status}="{SAMPLE}",{status}="{PARTLY}")'
        stated = f'IF(ISNUMBER({typed}),{typed},"{_NOT_STATED}")' if typed else f'"{_NOT_STATED}"'
        of_sample = f'{status}="{SAMPLE}"' if source.kind == INVENTED else has_sample
        when = f"IF(ISNUMBER({own_date}),{own_date},IF({of_sample},sample_date,{stated}))"
        holds = f'OR({has_sample},{status}="{YOURS}",AND({status}="{_CONFIRMED}",{state}<>"{EMPTY}"))'
        before, after = source.tolerance
        off = f"IF(COUNT({date},inputs_date)=2,OR({date}<inputs_date-{before},{date}>inputs_date+{after}),FALSE)"
        label = address((row, 3))
        cells = {
            _STATE: f'=IFERROR({source.state or self._state(name, row)},"{YOURS}")',
            _OWN_DATE: f"={sources.date_in_data(source, is_table=held.rows is not None)}",
            _DATE: f'=IF({holds},{when},"")' if source.dated else '=""',
        }
        if source.counts:
            cells |= {
                _ANY_SAMPLE: f'=IF({has_sample},{label},"")',
                _INVENTED: f'=IF({has_sample},{label},"")' if source.kind == INVENTED else '=""',
                _YOURS: f'=IF(OR({status}="{YOURS}",{status}="{PARTLY}",{status}="{_CONFIRMED}"),{label},"")',
                _MISSING: f'=IF({status}="{MISSING}",{label},"")',
                _OTHER_DATE: f'=IF({off},{label}&" ("&{date_text(date)}&")","")',
            }
        for column, formula in cells.items():
            self.workings.put((row, column), Entry(formula, {}))

        content = [held.value] if held.rows is None else [cell for cells in held.rows[1:] for cell in cells]
        needed = not source.optional and (bool(source.state) or any(map(is_figure, content)))
        empty = f'IF({WITH_SAMPLE},"{EMPTY}","{MISSING}")' if needed else f'"{EMPTY}"'
        shown = f'IF({state}="{YOURS}",{state},IF({confirmed},"{_CONFIRMED}",IF({state}="{EMPTY}",{empty},{state})))'
        shown = f'IF(IFERROR({source.used},TRUE),{shown},"{_NOT_USED}")' if source.used else shown
        look = style.LINE | style.INDENTED
        self._shown.put((line, 2), Entry(source.label, look | {"indent": 2}, link=held.link))
        self._shown.put((line, 3), Entry(f"={shown}", look))
        self._shown.put((line, 4), Entry(f"={date}", look | {"num_format": style.DATE}))
        self._shown.put((line, 5), Entry(None, look))
        self._input((line, 6), f"{name}_confirmed", OneOf("yes", "no"))
        self._name(status, self._shown, Area.at((line, 3)))
        self._name(f"{name}.as_of", self._shown, Area.at((line, 4)))
        self._names.define(f"{name}.is_sample", f'=AND(OR({state}="{SAMPLE}",{state}="{PARTLY}"),NOT({confirmed}))')

    def _state(self, name: str, row: int) -> str:
        """Copy an input's sample, and give the formula that compares the two."""
        held = self._names.samples[name]
        if held.rows is None:
            copy = row, _COPIES
            self.workings.put(copy, Entry(held.value if is_figure(held.value) else None, {}))
            state = sources.cell_state(name, held.value, address(copy))
            return f'IF({WITH_SAMPLE},{state},IF({name}="","{EMPTY}","{YOURS}"))' if is_figure(held.value) else state
        area = Area.at((1, self._table_column + 1), len(held.rows), len(held.rows[0]))
        self._table_column = area.right
        for position, content in zip(area.positions(), (cell for cells in held.rows for cell in cells), strict=True):
            if content is not None:
                self.workings.put(position, Entry(content, {}, literal=held.grows))
        return sources.table_state(name, held.rows, area.text(absolute=True), grows=held.grows)

    def _write_findings(self, reference_date: str) -> None:
        rows = 2, self._row
        sample, invented, yours, missing, off = (
            self._any(column, rows) for column in (_ANY_SAMPLE, _INVENTED, _YOURS, _MISSING, _OTHER_DATE)
        )

        def listed(column: int) -> str:
            return f'TEXTJOIN("; ",TRUE,{self._range(column, rows)})'

        if not reference_date:
            has_date = "valuation_date" in self._names.formulas
            reference_date = "valuation_date" if has_date else f"MAX({self._range(_DATE, rows)})"
        mixed, untouched = f"AND({invented},{yours})", f"AND({sample},NOT({yours}))"
        see = f" See the sheet {STATUS_SHEET}."
        line = '&" "&'.join(
            f'"{group}: "&LOWER({status})&IF(ISNUMBER({date}),", "&{date_text(date)},'
            f'IF({date}="","",", date"&IF({date}="Several","s differ"," not stated")))&"."'
            for group, (status, date) in self.groups.items()
        )
        formulas = {
            "inputs_date": f'IF(ISNUMBER({reference_date}),{reference_date},"")',
            "inputs_missing": missing,
            "inputs_unmixed": f"NOT(OR({mixed},{missing}))",
            "inputs_of_one_date": f"NOT({off})",
            "inputs_undated": f'TEXTJOIN(", ",TRUE,{",".join([*self._undated, _BLANK])})',
            "inputs_line": line,
            "inputs_banner": f'IF({missing},"Some inputs are still to be entered.{see}",'
            f'IF({mixed},"Sample figures are mixed with yours.{see}",IF({off},"The dates of the inputs differ.{see}",'
            f'IF({untouched},"Sample figures, for illustration only",""))))',
        }
        for row, (name, formula) in enumerate(formulas.items(), 1):
            self.workings.put((row, _FINDINGS), Entry(f"={formula}", {}))
            self._name(name, self.workings, Area.at((row, _FINDINGS)))
        warnings = {
            "sample": f'IF({missing},"Still to enter: "&{listed(_MISSING)}&". ","")&IF({mixed},"Sample figures are '
            f'mixed with yours. Replace these, or confirm them on the sheet {STATUS_SHEET}: "&{listed(_INVENTED)}&".",'
            f'IF({untouched},"The figures are the sample\'s, for illustration only. Replace them with your own.",""))',
            "dates": f'IF({off},"These inputs are not of the report\'s date, "&{date_text("inputs_date")}&". '
            f'Update them, or correct the date: "&{listed(_OTHER_DATE)}&".","")',
        }
        self._paragraph(5, _HELP, style.NOTE, 30)
        for row, (name, formula) in enumerate(warnings.items(), 7):
            self._paragraph(row, f"={formula}", style.ALERT, 56 if name == "sample" else 30)
            self._name(WARNING_PREFIX + name, self._shown, Area.at((row, 2)))
        self._shown.row_points |= {4: 6, 6: 6, 9: 6}

    def _paragraph(self, row: int, text: str, look: style.Style, points: float) -> None:
        self._shown.put_across((row, 2), 5, Entry(text, look | style.WRAPPED, fits=False))
        self._shown.merged.append(Area(row, 2, row, 6))
        self._shown.row_points[row] = points

    def _input(self, position: Position, name: str, valid: Between | OneOf) -> None:
        number_format = style.DATE if isinstance(valid, Between) else style.GENERAL
        self._shown.put(position, Entry(None, style.INPUT | style.INDENTED | {"num_format": number_format}))
        self._shown.validations.append((Area.at(position), valid.rule() | {"error_title": "xlsolv"}))
        self._name(name, self._shown, Area.at(position))

    def _list(self, *cells: Content) -> None:
        self._row += 1
        for column, content in enumerate(cells, 1):
            self.workings.put((self._row, column), Entry(content, {}, literal=True))

    def _range(self, column: int, rows: tuple[int, int]) -> str:
        return self.workings.reference(Area(rows[0], column, rows[1], column))

    def _any(self, column: int, rows: tuple[int, int]) -> str:
        return f"SUMPRODUCT(LEN({self._range(column, rows)}))>0"

    def _name(self, name: str, canvas: Canvas, area: Area) -> None:
        self._names.define(name, f"={canvas.reference(area)}")


def _colours(area: Area) -> list[tuple[Area, dict[str, str], style.Style]]:
    """The conditional formats of cells that show a status."""
    words = {SAMPLE: style.AMBER, PARTLY: style.RED, MISSING: style.RED, YOURS: style.GREEN, _CONFIRMED: style.GREEN}
    return [
        (area, {"type": "cell", "criteria": "==", "value": f'"{word}"'}, {"font_color": colour})
        for word, colour in words.items()
    ]


def show_on(canvas: Canvas, groups: Mapping[str, tuple[str, str]]) -> None:
    """Give a sheet its line on the state of the inputs, and the tables of their groups that it asked for."""
    canvas.row_points[1] = style.ROW_POINTS
    canvas.put((1, 2), Entry("=inputs_banner", {"font_color": style.AMBER, "bold": True}, fits=False))
    alarm = {"type": "formula", "criteria": "=NOT(AND(inputs_unmixed,inputs_of_one_date))"}
    canvas.conditions.append((Area.at((1, 2)), alarm, style.ALERT))
    # In a blank template, results that wait for their inputs are errors. The line above says why.
    waiting = {"type": "formula", "criteria": "=AND(inputs_missing,ISERROR(A1))"}
    canvas.conditions.append((Area(1, 1, 500, 100), waiting, {"font_color": style.WHITE, "bg_color": style.WHITE}))
    rows = [("Inputs", "Status", "Date"), *((group, f"={a}", f"={b}") for group, (a, b) in groups.items())]
    for (top, left), span in canvas.status_tables:
        for row, cells in enumerate(rows, top):
            look = (style.HEADER if row == top else style.LINE) | style.LEFT | {"num_format": style.DATE}
            for j, content in enumerate(cells):
                canvas.put_across((row, left + j * span), span, Entry(content, look, fits=False))
        canvas.conditions += _colours(Area.at((top + 1, left + span), len(groups)))
