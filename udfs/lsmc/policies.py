"""The model points, as kept today or from the policies' start, and the life table that each of them takes."""

from dataclasses import replace
from typing import Annotated, NamedTuple

import numpy as np

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.errors import InputError
from xlsolv.inputs import FRACTION, NON_NEGATIVE, TERM, TEXT, Columns, Field, Integer, Number, Records
from xlsolv.inputs.cells import quoted
from xlsolv.inputs.grid import MAX_TITLE_ROWS, Grid
from xlsolv.inputs.header_matching import HeaderMatcher
from xlsolv.inputs.life_table_headers import sex_in
from xlsolv.inputs.life_tables import AGE, LifeTable, LifeTableRange, LifeTables
from xlsolv.internal_model import MAX_YEARS
from xlsolv.life import SAMPLE_MORTALITY, ModelPoints, Mortality, Portfolio, Terms

MAX_MODEL_POINTS = 100_000
YEARLY_RATE = Number("a rate", above=-1.0, high=1.0, unit="decimal", usual=(-0.1, 0.2))
GUARANTEE_SHARE = Number("a share", low=0.0, high=2.0, unit="decimal")

_TODAY = (
    Field("policies", NON_NEGATIVE, ("count", "number", "policy_count")),
    Field("age", AGE),
    Field("term", Integer("a term in whole years", low=1, high=MAX_YEARS), ("remaining_term", "years")),
    Field("fund", NON_NEGATIVE, ("fund_value", "account_value", "initial_payment")),
    Field("premium", NON_NEGATIVE, ("annual_premium",), required=False, default=0.0),
    Field("guarantee", NON_NEGATIVE, ("guaranteed_amount",), required=False),
    Field("guarantee_rate", YEARLY_RATE, required=False),
    Field("guarantee_share", GUARANTEE_SHARE, required=False),
    Field("lapse_rate", FRACTION, required=False),
    Field("id", TEXT, ("name", "model_point"), required=False),
    Field("sex", TEXT, required=False),
)
_AT_ENTRY = tuple(
    Field(name, kind, required=False) for name, kind in (("entry_age", AGE), ("policy_term", TERM), ("elapsed", TERM))
)
_EITHER = (
    *(replace(field, required=False) if field.name in ("age", "term") else field for field in _TODAY),
    *_AT_ENTRY,
)
_ELAPSED_REMEDY = "Add a column elapsed, with the years in force: 0 for new policies."


class _ModelPointColumns(Columns):
    """Ages and terms as of today, or as at entry with the time in force."""

    def __init__(self) -> None:
        super().__init__(*_TODAY, max_rows=MAX_MODEL_POINTS)
        self.other_fields = _AT_ENTRY
        self._from_entry = Columns(*_EITHER, max_rows=MAX_MODEL_POINTS)
        self._matcher = HeaderMatcher(_EITHER)

    def read_grid(self, grid: Grid) -> Records:
        header = max((grid.row(i) for i in range(min(grid.height, MAX_TITLE_ROWS))), key=self._matcher.known_count)
        matches = (self._matcher.match_one(cell) if isinstance(cell, str) else None for cell in header)
        named = {found[0].name: j for j, found in enumerate(matches) if found}
        if ("age" in named or "entry_age" not in named) and ("term" in named or "policy_term" not in named):
            if "elapsed" in named and "age" in named and str(header[named["age"]]).casefold() == "age":
                grid.reading.doubts.append(
                    f"{grid.argument}: ages and terms were read as today's. If they are those at entry, head them "
                    "entry_age and policy_term."
                )
            return super().read_grid(grid)
        if "term" in named and str(header[named["term"]]).casefold() in ("term", "years"):
            raise grid.error(
                f"the table has an age at entry, so {quoted(header[named['term']])} can be the original term or the "
                "years left. Rename it policy_term or remaining_term."
            )
        return _as_of_today(self._from_entry.read_grid(grid), may_be_new=len(named) == grid.width)


def _as_of_today(points: Records, *, may_be_new: bool) -> Records:
    """Age = age at entry + time in force; term = original term - time in force; both to the nearest year.

    The policies ``may_be_new`` if there is no unknown column that could tell their time in force.
    """

    def column(name: str, remedy: str) -> FloatArray:
        if name not in points:
            raise points.source.error(f"there is no column '{name}'. {remedy}")
        for row in np.flatnonzero(np.isnan(points[name]))[:1]:
            raise points.error(row, f"{name} is blank. Enter it.")
        return points[name]

    if "elapsed" not in points and "age" in points and "entry_age" in points:
        elapsed = column("age", "") - column("entry_age", "")
    elif "elapsed" not in points and "term" in points and "policy_term" in points:
        elapsed = column("policy_term", "") - column("term", "")
    elif "elapsed" not in points and may_be_new and not ("entry_age" in points and "term" in points):
        elapsed = np.zeros(len(points))
        points.source.reading.doubts.append(
            f"{points.source.argument}: the policies were read as new, with their whole term left. {_ELAPSED_REMEDY}"
        )
    else:
        elapsed = column("elapsed", f"An age at entry or an original term is not today's. {_ELAPSED_REMEDY}")
    age = column("age", "") if "age" in points else column("entry_age", "Add it, or age.") + elapsed
    term = column("term", "") if "term" in points else column("policy_term", "Add it, or term.") - elapsed
    for row in np.flatnonzero((term <= 0) | (term > MAX_YEARS) | (elapsed < 0))[:1]:
        raise points.error(
            row,
            f"after {elapsed[row]:.4g} years in force, {term[row]:.4g} years would be left, and 1 to {MAX_YEARS} are "
            "possible. Correct the row; if a column is in months, say so in its header.",
        )
    # Ties go so that the age at maturity stays as it is.
    whole = {"age": np.floor(age + 0.5), "term": np.maximum(np.ceil(term - 0.5), 1)}
    if not (np.allclose(whole["age"], age) and np.allclose(whole["term"], term)):
        points.source.reading.doubts.append(
            f"{points.source.argument}: today's ages and terms were rounded to whole years, which the model takes."
        )
    return replace(points, columns={f.name: points[f.name] for f in _TODAY if f.name in points} | whole)


MODEL_POINT_COLUMNS = _ModelPointColumns()
ModelPointTable = Annotated[Records, MODEL_POINT_COLUMNS]
MortalityTable = Annotated[LifeTables, LifeTableRange()]


def build_portfolio(records: Records | None, found: LifeTables | None, terms: Terms) -> tuple[Portfolio, str]:
    """The policies with their death rates, and a warning about these. What is left out is the paper's."""
    columns = {} if records is None else records.columns
    points = ModelPoints.of(terms, **{name: values for name, values in columns.items() if name not in ("id", "sex")})
    tables, numbers, doubt = _Assigned([SAMPLE_MORTALITY]) if found is None else _assigned(found, records)
    for number, table in enumerate(tables):
        if records is not None and (uncovered := table.first_uncovered(points, numbers is None or numbers == number)):
            raise records.error(*uncovered)
    if not (points.policies * (points.fund + points.premium + points.guarantee)).any():
        raise InputError("model_points: there is no policy with a fund, a premium or a guarantee. Enter one.")
    return Portfolio(points, tables[0], terms, () if numbers is None else tuple(tables), numbers), doubt


class _Assigned(NamedTuple):
    """The tables in use, the number of each model point's if there are several, and a warning."""

    tables: list[Mortality]
    numbers: IntArray | None = None
    doubt: str = ""


def _assigned(found: LifeTables, points: Records | None) -> _Assigned:
    """The only table, or the one of each model point's sex. Any other choice is the user's."""
    cells = points["sex"].tolist() if points is not None and "sex" in points else []
    sex_of = {cell: sex_in(cell or "") for cell in set(cells)}
    sexes = [sex_of[cell] for cell in cells]
    if len(found.tables) == 1:
        table = found.tables[0]
        others = sum(sex in ("male", "female") and sex != table.sex for sex in sexes)
        doubt = f"The mortality table is for {table.sex}s, but {others} of the model points are not."
        return _Assigned([_by_age(table)], None, doubt if others and table.sex in ("male", "female") else "")
    if len(plain := [table for table in found.tables if table.label in ("qx", "q", "lx")]) == 1:
        doubt = f"mortality: of the tables {found.labels()}, only {plain[0].label} is used (see the option column)."
        return _Assigned([_by_age(plain[0])], None, doubt)
    by_sex = {table.sex: table for table in found.tables}
    if points is None or not any(cells) or None in by_sex or len(by_sex) < len(found.tables):
        by_points = (
            ", or give the model points a column sex" if len(by_sex.keys() - {None}) == len(found.tables) else ""
        )
        raise InputError(
            f"mortality: there are {len(found.tables)} tables: {found.labels()}. Choose with an option such as "
            f"column={found.tables[-1].label}{by_points}."
        )
    for row in (row for row, sex in enumerate(sexes) if sex not in by_sex):
        given = f"the sex {quoted(cells[row])} fits no table" if cells[row] else "the sex is blank"
        raise points.error(row, f"{given}. Write M or F; mortality has the tables {found.labels()}.")
    used = list(dict.fromkeys(sexes))
    numbers = np.array([used.index(sex) for sex in sexes], dtype=np.int64)
    return _Assigned([_by_age(by_sex[sex]) for sex in used], numbers if len(used) > 1 else None)


def _by_age(table: LifeTable) -> Mortality:
    if table.by_entry_age:
        raise InputError(
            f"mortality: '{table.label}' is a column of a select table by age at entry, but this model takes rates "
            "by the age attained. Give the ultimate table."
        )
    return Mortality(table.first_age, table.qx)
