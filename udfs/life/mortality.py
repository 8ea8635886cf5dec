"""Which of the life tables of ``mortality`` each policy takes."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from xlsolv.arrays import IntArray
from xlsolv.balance_sheet.lines import group_numbers
from xlsolv.errors import InputError
from xlsolv.inputs import Records
from xlsolv.inputs.cells import quoted
from xlsolv.inputs.life_table_headers import sex_in, telling_words
from xlsolv.inputs.life_tables import LifeTable, LifeTables
from xlsolv.life import Mortality, MortalityBasis

_TOLD_APART: dict[str, Literal["policy_year", "birth_year", "calendar_year"]] = {
    "duration": "policy_year",
    "cohort": "birth_year",
    "year": "calendar_year",
}


def to_mortality(
    found: LifeTables, table: Records, columns: dict[str, Any]
) -> tuple[list[MortalityBasis], IntArray, str]:
    """The bases in use, the number of each policy's, and a warning. A policy chooses by mortality_table and sex."""
    blank = np.full(len(table), None)
    names, sexes = (columns.get(name, blank).tolist() for name in ("mortality_table", "sex"))
    numbers, firsts = group_numbers(zip(names, sexes, strict=True))
    bases, other_sex = [], 0
    for number, row in enumerate(firsts.tolist()):
        try:
            tables = _of_sex(_named(found, names[row]), sexes[row])
            bases.append(_basis(tables))
        except InputError as error:
            raise table.error(row, f"{error} The tables of mortality are: {found.labels()}.") from None
        if {tables[0].sex, sex_in(sexes[row] or "")} == {"male", "female"}:
            other_sex += int((numbers == number).sum())
    doubt = (
        f"The mortality table is for one sex, but {other_sex:,} of the model points are of the other. Give a table "
        "for each sex."
    )
    return bases, numbers, doubt if other_sex else ""


def _named(found: LifeTables, name: str | None) -> Sequence[LifeTable]:
    wanted = set(telling_words(name or ""))
    fitting = [table for table in found.tables if wanted <= {*table.label.split(), table.sex}]
    if not fitting:
        raise InputError(f"the mortality_table {quoted(name)} fits no table. Correct it.")
    return fitting


def _of_sex(tables: Sequence[LifeTable], cell: str | None) -> Sequence[LifeTable]:
    if len({table.sex for table in tables}) == 1:
        return tables
    wanted = (sex_in(cell),) if cell else ("unisex",)
    fitting = [table for table in tables if table.sex in wanted and table.sex]
    if not fitting:
        raise InputError(f"the sex {quoted(cell) + ' fits no table' if cell else 'is blank'}. Write M or F.")
    return fitting


def _basis(tables: Sequence[LifeTable]) -> MortalityBasis:
    """Several tables must differ in one thing. Beside the columns of a select table, one more is its ultimate."""
    if len(tables) == 1:
        if tables[0].by_entry_age:
            raise InputError("this is one column of a select table by age at entry. Give all its columns.")
        return MortalityBasis((Mortality(tables[0].first_age, tables[0].qx),))
    for attribute, by in _TOLD_APART.items():
        keys = [getattr(table, attribute) for table in tables]
        numbered = [key for key in keys if key is not None]
        if len(set(keys)) < len(keys) or not numbered or (None in keys and by != "policy_year"):
            continue
        if by == "policy_year":
            keys = [(max(numbered) + 1 if key is None else key) - min(numbered) for key in keys]
            if min(numbered) > 1 or sorted(keys) != list(range(len(keys))):
                continue
        starts, ordered = zip(*sorted(zip(keys, tables, strict=True), key=lambda pair: pair[0]), strict=True)
        rates = tuple(Mortality(table.first_age, table.qx) for table in ordered)
        return MortalityBasis(rates, by, starts, tuple(table.by_entry_age for table in ordered))
    raise InputError(
        f"{len(tables)} life tables fit this policy. Name one in mortality_table, as a column or an assumption."
    )
