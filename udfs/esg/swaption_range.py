"""The argument ``swaption_vols``: a matrix as vendors export it, or a list, with weights if there are any."""

import re
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, NamedTuple

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError
from xlsolv.inputs import Cell, CellError, Number, RangeKind, Reading, Term
from xlsolv.inputs.cells import Unit, quoted
from xlsolv.inputs.grid import MAX_TITLE_ROWS, Grid, is_data, is_number, is_term
from xlsolv.inputs.headers import all_words, plain_name, stated_period
from xlsolv.inputs.numbers import decimal_mark, number_text

MAX_QUOTES = 1000
_MOST_NORMAL_BP = 300
SWAP_TERM = Term(above=0.0, low=-np.inf, high=100.0)
_VOL = Number("a volatility above 0; leave the cell blank where there is no quote", above=0.0, unit="decimal")
_WEIGHT = Number("a weight", low=0.0)
_IN_PERIOD = re.compile(r"([^,;()]*?)(?:\bin |[(\[_](?:in )?|^|(?<=expiry) |(?<=tenor) )(months?|m|weeks|days)\b")
_AXIS_WORDS = {"expiry": r"expir|\boption", "tenor": r"(?<!option )tenor|\bswaps?\b"}
_LIST_HEADERS = {
    "expiry": {"expiry", "expiries", "option_expiry", "option_term", "option_tenor"},
    "tenor": {"tenor", "tenors", "swap_tenor", "swap_term"},
    "vol": {"vol", "vols", "volatility", "normal_vol", "implied_vol", "market_vol", "quote"},
    "weight": {"weight", "weights"},
}


@dataclass(frozen=True)
class SwaptionCells:
    """One entry for each quote."""

    expiries: FloatArray
    tenors: FloatArray
    values: FloatArray
    """Decimals where a unit was stated, else as typed."""
    unit_stated: FloatArray
    weights: FloatArray
    called_lognormal: bool
    places: tuple[str, ...] = field(compare=False)


class _Entry(NamedTuple):
    place: str
    cell: Cell
    unit: Unit | None


_Entries = dict[tuple[float, float], _Entry]


class _SwaptionRange(RangeKind):
    def describe(self) -> str:
        return (
            "a matrix with expiries down and tenors across, and perhaps a second one below it that is headed weights; "
            "or columns expiry, tenor, vol, [weight]"
        )

    def read(self, value: Any, argument: str, reading: Reading) -> SwaptionCells:
        grid = Grid.of(value, argument, reading)
        if grid.height * grid.width > 10 * MAX_QUOTES:
            raise grid.error(f"the range is past the limit of {MAX_QUOTES:,} quotes. Select one day's matrix.")
        vols, weights = _from_list(grid) or _from_matrices(grid)
        vols = {key: entry for key, entry in vols.items() if not _VOL.is_blank(entry.cell)}
        if not 0 < len(vols) <= MAX_QUOTES:
            raise grid.error(f"there are {len(vols):,} quotes. Give from 1 to {MAX_QUOTES:,}.")
        cells = [cell for column in grid.columns for cell in column]
        reading = replace(grid.reading, decimal=grid.reading.decimal or decimal_mark(cells))
        # Sorted, so that the order of the user's rows changes neither a run's key nor its result.
        keys, entries = zip(*sorted(vols.items()), strict=True)
        given = {key: entry for key, entry in weights.items() if not _WEIGHT.is_blank(entry.cell)}
        words = " ".join([*(cell for cell in cells if isinstance(cell, str)), grid.file_name]).lower()
        return SwaptionCells(
            np.array([expiry for expiry, _ in keys]),
            np.array([tenor for _, tenor in keys]),
            np.array([_parse(_VOL, entry, reading) for entry in entries]),
            np.array([bool(entry.unit or _own_unit(entry.cell)) for entry in entries]),
            np.array([_parse(_WEIGHT, given[key], reading) if key in given else 1.0 for key in keys]),
            bool(re.search(r"black|log.?normal", words)) and not re.search(r"(?<!log)(?<!log.)normal", words),
            tuple(entry.place for entry in entries),
        )

    def as_columns(self, file: str, reading: Reading) -> dict[str, list[Cell]] | None:
        """A matrix in basis points; a list if there are weights. Lognormal vols are left to the general reader."""
        cells = self.read(file, "file", reading)
        if cells.called_lognormal:
            return None
        vols = np.where(cells.unit_stated, (1e4 * cells.values).round(9), cells.values).tolist()
        expiries, tenors = cells.expiries.tolist(), cells.tenors.tolist()
        if np.median(vols) > _MOST_NORMAL_BP:
            return None
        if (cells.weights != 1).any():
            return {"expiry": expiries, "tenor": tenors, "vol": vols, "weight": cells.weights.tolist()}
        quoted_at, rows = dict(zip(zip(expiries, tenors, strict=True), vols, strict=True)), sorted(set(expiries))
        matrix = {f"{tenor:.6g}Y": [quoted_at.get((row, tenor)) for row in rows] for tenor in sorted(set(tenors))}
        return {"expiry": [_as_quoted(expiry) for expiry in rows], **matrix}


def _as_quoted(years: float) -> Cell:
    """Such as 5Y or 6M. What is not a whole number of months stays a number of years."""
    months = round(12 * years)
    if abs(12 * years - months) > 1e-9:
        return years
    return f"{months}M" if months % 12 else f"{months // 12}Y"


def _own_unit(cell: Cell) -> Unit | None:
    text = number_text(cell) if isinstance(cell, str) else None
    return text.unit if text else None


def _parse(kind: Number, entry: _Entry, reading: Reading) -> float:
    try:
        return float(kind.parse(entry.cell, replace(reading, unit=entry.unit)))
    except CellError as error:
        raise InputError(f"{entry.place}: {error}") from None


def _term(cell: Cell, place: str, period: str | None, reading: Reading) -> float:
    """Under a header that says months, a bare 18 is 18M."""
    text = f"{cell}{period[0].upper()}" if period and is_number(cell) else cell
    return _parse(SWAP_TERM, _Entry(place, text, None), reading)


def _distinct_terms(grid: Grid, name: str, period: str | None) -> list[float]:
    """The terms in the first column."""
    terms = [_term(cell, f"{grid.place(i)} ({name})", period, grid.reading) for i, cell in enumerate(grid.columns[0])]
    for i, term in enumerate(terms):
        if (first := terms.index(term)) < i:
            raise InputError(
                f"{grid.place(i)}: the {name} {quoted(grid.columns[0][i])} is repeated from {grid.line(first)}. "
                "Keep only one of the two."
            )
    return terms


def _stated_periods(texts: list[str]) -> dict[str, str]:
    """For expiry and tenor, what a text such as ``Expiry (months)`` says. ``Terms in months`` speaks of both."""
    periods: dict[str, str] = {}
    for subject, word in (found for text in texts for found in _IN_PERIOD.findall(text.lower())):
        named = [axis for axis, words in _AXIS_WORDS.items() if re.search(words, subject)]
        if period := stated_period(f"in {word}"):
            periods |= dict.fromkeys(named or _AXIS_WORDS, period)
    return periods


def _from_matrices(grid: Grid) -> tuple[_Entries, _Entries]:
    for i, cell in enumerate(grid.columns[0]):
        if isinstance(cell, str) and all_words(cell)[:1] in (("weight",), ("weights",)) and i > 1:
            return _from_matrix(grid.rows(0, i)), _from_matrix(grid.rows(i))
    return _from_matrix(grid), {}


def _from_matrix(grid: Grid) -> _Entries:
    rows = (grid.row(i) for i in range(min(grid.height - 1, MAX_TITLE_ROWS) if grid.width > 1 else 0))
    top, (corner, *headers) = next(
        ((i, row) for i, row in enumerate(rows) if is_data(row[0]) or 2 * sum(map(is_term, row[1:])) >= grid.width),
        (0, [0]),
    )
    if is_data(corner):
        raise grid.error(
            "there is no row of tenors above a column of expiries. Select the matrix with its labels, and leave its "
            "corner blank or as text."
        )
    titles, corner = grid.texts(top), str(corner or "")
    labels = [part.strip() for part in re.split(r"[\\/|]| x ", corner)]
    down, across = "expiry", "tenor"
    if turned := len(labels) == 2 and "expir" in labels[1].lower():
        down, across = across, down
    body = grid.rows(top + 1)
    heads = replace(grid, columns=grid.columns[1:], column_numbers=grid.column_numbers[1:]).rows(top, top + 1)
    periods = _stated_periods([*titles, *labels])
    row_terms = _distinct_terms(body, down, periods.get(down))
    column_terms = _distinct_terms(heads.transposed(), across, periods.get(across))
    if not turned and (plain_name(corner) in _LIST_HEADERS["tenor"] or min(column_terms) < 1 <= min(row_terms)):
        grid.reading.doubts.append(
            f"{grid.argument}: read with expiries down and tenors across. If it is the other way round, write "
            "tenor\\expiry in the corner."
        )
    unit, entries = grid.common_unit([*titles, corner]), {}
    for j, (header, column_term) in enumerate(zip(headers, column_terms, strict=True), start=1):
        own_unit = grid.unit_in([str(header)]) or unit
        for i, row_term in enumerate(row_terms):
            place = f"{body.place(i)}, column {grid.column_numbers[j]}"
            key = (column_term, row_term) if turned else (row_term, column_term)
            entries[key] = _Entry(place, body.columns[j][i], own_unit)
    return entries


def _from_list(grid: Grid) -> tuple[_Entries, _Entries] | None:
    for top in range(min(grid.height, MAX_TITLE_ROWS)):
        header = [str(cell or "") for cell in grid.row(top)]
        at = {
            name: j
            for j, text in enumerate(header)
            for name, known in _LIST_HEADERS.items()
            if plain_name(text) in known
        }
        if at.keys() >= {"expiry", "tenor", "vol"}:
            break
    else:
        return None
    unit = grid.unit_in([header[at["vol"]]]) or grid.common_unit(grid.texts(top))
    vols: _Entries = {}
    weights: _Entries = {}
    for i in range(top + 1, grid.height):
        row, place = grid.row(i), grid.place(i)
        expiry, tenor = (
            _term(row[at[name]], f"{place} ({name})", stated_period(header[at[name]]), grid.reading)
            for name in ("expiry", "tenor")
        )
        if (expiry, tenor) in vols:
            earlier = vols[expiry, tenor].place.rpartition(", ")[2]
            raise InputError(f"{place}: this expiry and tenor are repeated from {earlier}. Keep only one of the two.")
        vols[expiry, tenor] = _Entry(place, row[at["vol"]], unit)
        weights[expiry, tenor] = _Entry(f"{place} (weight)", row[at["weight"]] if "weight" in at else None, None)
    return vols, weights


SwaptionVols = Annotated[SwaptionCells, _SwaptionRange()]
