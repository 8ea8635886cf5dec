"""The table of a user's own sensitivities."""

from collections.abc import Iterator
from typing import Annotated

from xlsolv.inputs import TEXT, Columns, Number, Records
from xlsolv.inputs.cells import quoted
from xlsolv.inputs.grid import is_number
from xlsolv.inputs.table_layout import TableLayout
from xlsolv.standard_formula.sensitivity import Sensitivity

from ..balance_sheet.columns import optional

MAX_MOVES = 200
_SHIFT = Number("a change such as 0.005 or 50bp", low=-0.2, high=0.2, unit="decimal", usual=(-0.1, 0.1))
_SHARE = Number("a relative change such as -25%", above=-1.0, high=10.0, unit="decimal", usual=(-1.0, 1.0))
_FIELDS = (
    optional("name", TEXT, "sensitivity", "label"),
    optional("rates", _SHIFT, "interest", "interest_rates"),
    optional("equity", _SHARE, "equities"),
    optional("property", _SHARE),
    optional("currency", _SHARE, "fx"),
    optional("corporate_spread", _SHIFT, "corporate_spreads"),
    optional("government_spread", _SHIFT, "government_spreads", "sovereign_spread"),
    optional("country", TEXT),
    optional("va", _SHIFT),
    optional("ufr", _SHIFT),
    optional("lapses", _SHARE, "lapse", "lapse_rates"),
)


class _MoveColumns(Columns):
    """Other tables may have columns that are not read. Here such a column would be a change that is not made."""

    def _records(self, layout: TableLayout) -> Records:
        records = super()._records(layout)
        for j, cells in enumerate(records.source.columns):
            if j not in layout.positions.values() and any(map(is_number, cells)):
                header = quoted(layout.header[j]) if layout.header else "without a header"
                raise records.source.error(f"the column {header} is not a known change. Give {self.describe()}.")
        return records


MoveTable = Annotated[Records, _MoveColumns(*_FIELDS, max_rows=MAX_MOVES, least_unnamed=len(_FIELDS))]


def to_sensitivities(moves: Records) -> Iterator[Sensitivity]:
    for row, cells in enumerate(zip(*(column.tolist() for column in moves.columns.values()), strict=True)):
        given = {name: cell for name, cell in zip(moves.columns, cells, strict=True) if cell and cell == cell}
        change = Sensitivity(given.pop("name", f"Your sensitivity {row + 1}"), **given)
        if not given:
            raise moves.error(row, "this sensitivity changes nothing. Enter its changes, or clear the row.")
        yield change
