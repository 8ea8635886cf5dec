"""The square-root aggregation, and the figures of the law."""

from typing import Annotated, Any

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError, suggest
from xlsolv.functions import Result, Table, worksheet_function
from xlsolv.inputs import CORRELATION, NUMBER, TEXT, Columns, Field, LabelledMatrix, Matrix, Reading, Records
from xlsolv.inputs.grid import Grid, is_data
from xlsolv.inputs.headers import plain_name
from xlsolv.standard_formula import aggregate, law, legal_correlation
from xlsolv.standard_formula.aggregation import MAX_RISKS, MatrixName

from .arguments import ROWS, Rules
from .tables import CATEGORY

_SCR = Field("scr", NUMBER, aliases=("charge", "capital", "gross", "value"))


class _ChargeRange(Columns):
    """Charges beside or under their names, or a bare row or column of them."""

    _bare = Columns(_SCR, max_rows=MAX_RISKS)

    def read(self, value: Any, argument: str, reading: Reading) -> Records:
        grid = Grid.of(value, argument, reading)
        if min(grid.width, grid.height) == 1 and is_data(grid.columns[0][0]):
            return self._bare.read([[cell] for column in grid.columns for cell in column], argument, reading)
        names_across = grid.height == 2 and not any(map(is_data, grid.row(0))) and all(map(is_data, grid.row(1)))
        return super().read(grid.columns if names_across else value, argument, reading)


Charges = Annotated[
    Records,
    _ChargeRange(
        Field("risk", TEXT, aliases=("name", "module"), unique=True),
        _SCR,
        Field("mean", NUMBER, aliases=("mean_loss",), required=False, default=0.0),
        max_rows=MAX_RISKS,
    ),
]


@worksheet_function(
    category=CATEGORY,
    default="scr",
    example=([["market", 100], ["life", 60]], [["", "market", "life"], ["market", 1, 0.25], ["life", 0.25, 1]]),
    shared=ROWS,
)
def sf_aggregate_scr(charges: Charges, correlation: Annotated[LabelledMatrix, Matrix(CORRELATION)]) -> Result:
    """Aggregate stand-alone charges with any correlation matrix, and allocate the total back to them.

    The total is the sum of the means plus the square root of x'Cx, where x is the charges less their means. The
    standard formula has no means. A matrix that is not symmetric or not positive semi-definite is refused.

    Parameters
    ----------
    charges: The name of each risk and its charge, and optionally its mean loss; or just the charges.
    correlation: The matrix. Where both have names it is matched to the charges by name, and else by order.

    Tables
    ------
    allocation: Each risk's charge, and its Euler contribution, which add up to the total.

    Columns
    -------
    {module_columns}
    scr [Stand-alone charge; amount]

    Summary
    -------
    scr [Diversified SCR; amount]: The diversified total.
    undiversified [Sum of the charges; amount]: The sum of the charges.
    diversification [Diversification; amount]: The total less that sum.
    """
    if "risk" in charges:
        total = aggregate(charges["scr"], _in_order_of(charges, correlation), charges["mean"], charges["risk"].tolist())
    else:
        labels = correlation.row_labels or correlation.column_labels
        total = aggregate(charges["scr"], correlation.values, names=labels)
    return Result(
        {"scr": total.scr, "undiversified": total.charges.sum(), "diversification": total.diversification},
        {"allocation": Table(risk=total.names, scr=total.charges, allocation=total.allocation)},
    )


def _in_order_of(charges: Records, correlation: LabelledMatrix) -> FloatArray:
    """The matrix with its rows and columns in the order of the charges."""
    rows = correlation.row_labels or correlation.column_labels
    columns = correlation.column_labels or rows
    if rows is None or columns is None or correlation.values.shape != (len(charges), len(charges)):
        return correlation.values
    orders = []
    for labels in (rows, columns):
        positions = {label.casefold(): i for i, label in enumerate(labels)}
        positions = {plain_name(label): i for label, i in positions.items()} | positions
        order = [positions.get(name.casefold(), positions.get(plain_name(name), -1)) for name in charges["risk"]]
        if -1 in order:
            name = charges["risk"][order.index(-1)]
            raise charges.error(order.index(-1), f"'{name}' is not in the correlation matrix. {suggest(name, labels)}")
        if len(set(order)) < len(order):
            raise InputError("charges: two risks match one label of the correlation matrix. Spell them as it does.")
        orders.append(order)
    return correlation.values[np.ix_(*orders)]


@worksheet_function(category=CATEGORY, example=("market_down", "matrix", "regime=2027"))
def sf_correlation(module: MatrixName, *, rules: Rules) -> Result:
    """A correlation matrix of the standard formula, with its labels.

    Parameters
    ----------
    module: bscr, life, or market_up and market_down for the interest rate shock that binds; non_life, health and
        health_slt for their sub-modules; non_life_segments and health_segments.

    Tables
    ------
    matrix: The correlations, ready for SF_AGGREGATE_SCR.

    Columns
    -------
    matrix.risk [Risk; text], matrix.* [Correlation; small_amount]
    """
    risks, matrix = legal_correlation(module, rules.regime)
    return Result(tables={"matrix": Table({"risk": risks, **dict(zip(risks, matrix, strict=True))})})


@worksheet_function(category=CATEGORY, example=())
def sf_parameters() -> Result:
    """The single figures of the standard formula that xlsolv applies, today and from 2027, with their articles.

    Tables
    ------
    parameters: Each figure under both regimes. An article with no other source is from Delegated Regulation 2015/35.
        The last column marks a 2027 figure that rests on a secondary source.

    Columns
    -------
    current [Current rules; general], from_2027 [From 2027; general], article [Article; text],
        source [Source of the 2027 figure; text]
    """
    rows = [
        (name, figure.current, figure.under("2027"), figure.article, "secondary" if figure.secondary else None)
        for name, figure in law.provisions().items()
    ]
    return Result(tables={"parameters": Table.from_rows(("name", "current", "from_2027", "article", "source"), rows)})
