"""The one-year law as one table that a user can type over, and the way back from that table to the law."""

import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError, suggest
from xlsolv.functions import Table
from xlsolv.inputs import CORRELATION, TERM, TEXT, CellError, Choice, Kind, Number, RangeKind, Reading
from xlsolv.inputs.grid import Grid
from xlsolv.inputs.headers import plain_name
from xlsolv.real_world import CURVE_FACTORS, Risk, RiskLaw
from xlsolv.real_world.law import factor_names
from xlsolv.regime import Regime
from xlsolv.standard_formula.one_year import insurance_risks, legal_shocks

from .arguments import TAIL, factor_name

COLUMNS = (
    "factor", "kind", "unit", "down", "median", "up", "tail", "worst_down", "worst_up", "standard_down", "standard_up",
    "source",
)  # fmt: skip
_READ = COLUMNS[:7]
_PER_UNIT = {"bp": 10_000.0, "pct": 100.0, "decimal": 1.0}
_KIND = Choice(("copula", "curve", "yield", "index", "spread", "insurance"))
UNIT = Choice(tuple(_PER_UNIT), {"%": "pct", "percent": "pct", "bps": "bp"})
_SHOCK = Number("a shock", low=-1.0, high=1000.0, unit="decimal")
_LOPSIDED = 10.0


def law_table(law: RiskLaw, regime: Regime) -> Table:
    """A row for each risk. To its right stand its correlations with the factors above it, or a yield's loadings."""
    if clash := set(COLUMNS) & {plain_name(name) for name in law.factors}:
        raise InputError(f"a factor cannot be named {clash.pop()}, as a column of the result is. Change its header.")

    def correlations(name: str) -> list[float]:
        place = law.factors.index(name)
        return list(law.correlation[place, : place + 1])

    rows: list[list[Any]] = []
    for risk in law.risks:
        shocks = risk.down, risk.median, risk.up
        unit = _unit(risk)
        sized = [
            _in_unit(value, unit) for value in (*shocks, *(risk.worst or (None, None)), *legal_shocks(risk, regime))
        ]
        links = risk.loadings if risk.kind == "yield" else correlations(risk.name)
        shown_unit = "%" if unit == "pct" else unit
        rows.append([risk.name, risk.kind, shown_unit, *sized[:3], risk.tail, *sized[3:], risk.source, *links])
    about = "Moves each yield by its loading. The shocks are on the yields' rows"
    curve = [[name, "curve", *[None] * 9, about, *correlations(name)] for name in CURVE_FACTORS if law.yields]
    copula = ["copula", "copula", *[None] * 4, law.copula_tail, *[None] * 4, "Student copula; a blank tail is Gaussian"]
    rows = [*rows[: len(law.yields)], *curve, *rows[len(law.yields) :], copula]
    header = (*COLUMNS, *law.factors)
    return Table.from_rows(header, (row + [None] * (len(header) - len(row)) for row in rows))


def _unit(risk: Risk) -> str:
    """The usual unit, or a finer one, so that no shock is written as less than 1: the reader refuses those."""
    smallest = min((abs(shock) for shock in (risk.down, risk.up) if shock), default=1.0)
    units = ("bp",) if risk.kind in ("yield", "spread") else ("pct", "bp")
    return next((unit for unit in units if smallest * _PER_UNIT[unit] >= 1), "decimal")


def _in_unit(value: float | None, unit: str) -> float | None:
    return None if value is None else float(f"{value * _PER_UNIT[unit]:.12g}")


class RiskTable(RangeKind):
    """The default result of RISK_CALIBRATE, perhaps typed over, read into a :class:`RiskLaw`."""

    def describe(self) -> str:
        return f"the result of RISK_CALIBRATE: columns {', '.join(_READ)}, and one for each factor's correlations"

    def read(self, value: Any, argument: str, reading: Reading) -> RiskLaw:
        grid = Grid.of(value, argument, reading)
        rows = _Rows(grid.rows(grid.title_rows()))
        kinds = {i: rows.cell(i, "kind", _KIND) for i in range(1, rows.grid.height)}
        for i in (i for i, kind in kinds.items() if kind in ("curve", "copula")):
            if any(rows.grid.columns[rows.places[column]][i] is not None for column in ("down", "median", "up")):
                raise rows.error(i, "this row takes no shock. Type the curve's shocks on the rows of the yields.")
        if len(copulas := [i for i, kind in kinds.items() if kind == "copula"]) != 1:
            raise grid.error("there must be one row of the kind copula. Select the whole result of RISK_CALIBRATE.")
        risks = tuple(rows.risk(i, kind) for i, kind in kinds.items() if kind not in ("curve", "copula"))
        places = {rows.name(i): i for i, kind in kinds.items() if kind not in ("yield", "copula")}
        correlation = rows.correlations(factor_names(risks), places)
        copula_tail = rows.cell(copulas[0], "tail", TAIL, blank=None)
        try:
            return RiskLaw(risks, correlation, copula_tail)
        except InputError as error:
            raise grid.error(str(error)) from None


class _Rows:
    """The cells of the table, by row and header."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.places = grid, dict[str, int]()
        for j, header in enumerate(grid.row(0)):
            name = "" if header is None else factor_name(TEXT.parse(header, grid.reading))
            name = plain_name(name) if plain_name(name) in COLUMNS else name
            if name and self.places.setdefault(name, j) != j:
                raise grid.error(f"two columns are headed {name}. Keep only one.")
        if missing := [name for name in _READ if name not in self.places]:
            raise grid.error(
                f"there is no column {missing[0]}. Select the whole result of RISK_CALIBRATE, with its header."
            )

    def error(self, i: int, message: str) -> InputError:
        return InputError(f"{self.grid.place(i)}: {message}")

    def cell(self, i: int, column: str, kind: Kind, *, blank: Any = ..., unit: Any = None) -> Any:
        cell = self.grid.columns[self.places[column]][i] if column in self.places else None
        if cell is None and blank is not ...:
            return blank
        try:
            return kind.parse(cell, replace(self.grid.reading, unit=unit))
        except CellError as error:
            raise InputError(f"{self.grid.place(i)} ({column}): {error}") from None

    def name(self, i: int) -> str:
        return factor_name(self.cell(i, "factor", TEXT))

    def risk(self, i: int, kind: Any) -> Risk:
        name, unit = self.name(i), self.cell(i, "unit", UNIT)
        down, up = (self._shock(i, column, unit) for column in ("down", "up"))
        if down < 0 < up and not 1 / _LOPSIDED < up / -down < _LOPSIDED:
            self.grid.reading.doubts.append(
                f"{self.grid.place(i)}: {name} falls by {-down:.2%} and rises by {up:.2%}. Check the unit of both."
            )
        if kind == "insurance" and name not in (known := insurance_risks().factors):
            raise self.error(i, f"{name} is not an insurance risk. {suggest(name, known)}")
        median, tail = self.cell(i, "median", _SHOCK, blank=0.0, unit=unit), self.cell(i, "tail", TAIL, blank=None)
        source = self.cell(i, "source", TEXT, blank="")
        loadings = tuple(self.cell(i, c, CORRELATION, blank=0.0) for c in CURVE_FACTORS) if kind == "yield" else ()
        try:
            maturity = TERM.parse(name.rpartition("_")[2], Reading(decimal="point")) if kind == "yield" else None
            return Risk(name, kind, down, median, up, tail, source, maturity, loadings)
        except InputError as error:
            raise self.error(i, str(error)) from None

    def _shock(self, i: int, column: str, unit: str) -> float:
        typed = self.grid.columns[self.places[column]][i]
        if unit != "decimal" and isinstance(typed, int | float) and 0 < abs(typed) < 1:
            meant = typed * _PER_UNIT[unit]
            raise self.error(
                i,
                f"{column} is {typed:g}, but this row's unit is {'%' if unit == 'pct' else unit}. If you mean "
                f"{100 * typed:g}%, type {meant:g} without the % sign. For so small a shock, make the unit decimal.",
            )
        return float(self.cell(i, column, _SHOCK, unit=unit))

    def correlations(self, factors: tuple[str, ...], rows: dict[str, int]) -> FloatArray:
        """Each may stand on either side of the diagonal. A row may be deleted while its column stays."""
        for name in factors:
            if name not in rows or name not in self.places:
                raise self.grid.error(
                    f"{name} needs both a row and a column of correlations. Select the whole table, or add them."
                )
        typed = np.array([[self.cell(rows[a], b, CORRELATION, blank=math.nan) for b in factors] for a in factors])
        typed = typed.reshape(len(factors), len(factors))
        for i in np.flatnonzero(np.abs(np.diag(typed) - 1) > 1e-9)[:1]:
            raise self.error(rows[factors[i]], f"the correlation of {factors[i]} with itself is not 1. Make it 1.")
        for i, j in np.argwhere(np.abs(typed - typed.T) > 1e-9)[:1]:
            raise self.grid.error(
                f"the correlation of {factors[i]} and {factors[j]} is given as both {typed[i, j]:g} and "
                f"{typed[j, i]:g}. Clear one of the two cells."
            )
        matrix = np.where(np.isnan(typed), typed.T, typed)
        np.fill_diagonal(matrix, 1.0)
        for i, j in np.argwhere(np.isnan(matrix))[:1]:
            raise self.grid.error(
                f"the correlation of {factors[i]} and {factors[j]} is blank. Type 0 if there is none."
            )
        return matrix


Risks = Annotated[RiskLaw, RiskTable()]
