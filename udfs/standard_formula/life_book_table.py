"""The table in which a life book's results go from SF_LIFE_BOOK to SF_SOLVENCY."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, get_args

import numpy as np

from xlsolv.balance_sheet import Assets
from xlsolv.balance_sheet.classes import BONDS_AND_LOANS, EQUITIES
from xlsolv.balance_sheet.liabilities import LIFE_BUSINESSES
from xlsolv.errors import InputError
from xlsolv.functions import Table
from xlsolv.inputs import NUMBER, TEXT, Choice, Columns, Field, Records
from xlsolv.regime import Regime
from xlsolv.standard_formula import LIFE_STRESSES, Insurer
from xlsolv.standard_formula.interest import ShockedDiscounting
from xlsolv.standard_formula.life import LifeLoss
from xlsolv.standard_formula.life_book import BlockFigures, BookLoss, ShockedBook
from xlsolv.standard_formula.scenario import EffectScenario
from xlsolv.standard_formula.with_life_book import modelled_business, with_life_book, with_projected_volumes

from ..balance_sheet.columns import optional

DEFAULT_REINSURER = "Reinsurer of the life book"
_AMOUNTS = ("loss", "absorbed", "recovered")
_NAMES = {
    "best_estimate": LIFE_BUSINESSES,
    "run_off": (*LIFE_STRESSES, "provisions"),
    "volume": ("life_premiums", "linked_expenses"),
    **dict.fromkeys(_AMOUNTS, (*LIFE_STRESSES, *get_args(EffectScenario))),
}
_ITEMS = ("regime", "check", "reinsurer", "recoverable", "capital_at_risk", *_NAMES, "rows")
_HEADER = ("item", "basis", "block", "name", "currency", "time", "value")
LifeBookTable = Annotated[
    Records,
    Columns(
        Field("item", Choice(_ITEMS)),
        optional("basis", Choice(("basic", "va"))),
        *(optional(name, TEXT) for name in ("block", "name", "currency")),
        optional("time", NUMBER),
        Field("value", NUMBER),
    ),
]
"""The output life_book of SF_LIFE_BOOK."""


def checks(assets: Assets, discounting: ShockedDiscounting, symmetric_adjustment: float | None) -> dict[str, float]:
    """Figures that tell whether the two functions were given the same inputs."""
    local, found = discounting.curves[discounting.currency], {}
    foreign = ~assets.in_currency(discounting.currency)
    kinds = {"equity": assets.is_in(*EQUITIES), "bonds": assets.is_in(*BONDS_AND_LOANS), "foreign assets": foreign}
    for portfolio in ("segregated", "linked"):
        if (lines := assets.in_portfolio(portfolio)).any():
            found[f"the {portfolio} assets"] = float(assets.value[lines].sum())
            for kind, of_kind in kinds.items():
                found[f"the {portfolio} {kind}"] = float(assets.value[lines & of_kind].sum())
            if kinds["equity"][lines].any():
                found["the symmetric_adjustment"] = symmetric_adjustment or 0.0
            for code in sorted(set(assets.currency[lines & foreign]) & set(discounting.curves)):
                found[f"the ten-year rate of {code} (up)"] = float(discounting.curves[code].curve("up").spot(10.0))
    for shock in ("base", "up", "down"):
        found[f"the ten-year rate ({shock})"] = float(local.curve(shock).spot(10.0))
    return found | {"the ten-year rate with VA": float(local.curve(va=True).spot(10.0))}


def book_table(
    books: Mapping[str, ShockedBook], regime: Regime, used: Mapping[str, float], reinsurer: tuple[str, str | None]
) -> Table:
    """The last row counts the others, so that a range that is cut short is noticed."""
    rows: list[tuple[Any, ...]] = [
        ("regime", None, None, regime, None, None, 0.0),
        ("reinsurer", None, *reinsurer, None, None, 0.0),
        *(("check", None, None, name, None, None, value) for name, value in used.items()),
        *((item, basis, *rest) for basis, book in books.items() for item, *rest in _rows(book)),
    ]
    return Table.from_rows(_HEADER, [*rows, ("rows", None, None, None, None, None, len(rows))])


def _rows(book: ShockedBook) -> Iterator[tuple[Any, ...]]:
    for block, figures in book.blocks.items():
        yield from (("best_estimate", block, name, None, None, value) for name, value in figures.best_estimates.items())
        yield from (("volume", block, name, None, None, value) for name, value in figures.volumes.items())
        yield from (
            (item, block, None, None, None, getattr(figures, item)) for item in ("recoverable", "capital_at_risk")
        )
    for row in book.losses:
        # Rounding leaves traces of amounts that cancel, which must not decide whether there is a row.
        given = (item for item in _AMOUNTS if abs(getattr(row, item) or 0.0) > 1e-7)
        yield from ((item, row.block, row.risk, row.currency, None, getattr(row, item)) for item in given)
    for block, figures in book.blocks.items():
        borne = {row.risk for row in book.losses if row.block == block and (row.loss or row.absorbed)}
        for risk in (risk for risk in figures.run_off if risk in {*borne, "provisions"}):
            pattern = (figures.run_off[risk] / figures.run_off[risk][0]).tolist()
            yield from (("run_off", block, risk, None, year, share) for year, share in enumerate(pattern))


def add_life_book(insurer: Insurer, table: Records, regime: Regime) -> tuple[Insurer, str]:
    """The insurer with the book of the table, which must have been valued on the same inputs; and what was assumed."""
    rows, sheet, reinsurer = _whole(table, regime), insurer.sheet, (DEFAULT_REINSURER, None)
    if sheet.discounting.currency not in sheet.discounting.curves:
        raise InputError(f"curves: life_book needs the curve of {sheet.discounting.currency}. Give it.")
    here = checks(sheet.assets, sheet.discounting, insurer.figures.symmetric_adjustment)
    for index, (item, _, block, name, _, _, value) in enumerate(rows):
        if item == "check" and not math.isclose(value, here.get(name, 0.0), rel_tol=1e-6, abs_tol=1e-7):
            raise table.error(
                index,
                f"for {name} the book was valued with {value:,.8g}, but here it is {here.get(name, 0.0):,.8g}. Give "
                "SF_LIFE_BOOK and this function the same inputs.",
            )
        reinsurer = (block or DEFAULT_REINSURER, name) if item == "reinsurer" else reinsurer
    book, without = _books(rows, sheet.discounting.use_va)
    return with_projected_volumes(with_life_book(insurer, book, without, *reinsurer), without)


def life_book_losses(table: Records, regime: Regime, use_va: bool) -> list[LifeLoss]:
    """The book's losses under the life stresses, and the reinsurer's payments."""
    book, _ = _books(_whole(table, regime), use_va)
    return [loss for block in book.blocks for loss in modelled_business(book, block).losses]


def _whole(table: Records, regime: Regime) -> list[tuple[Any, ...]]:
    rows = list(zip(*(table[name].tolist() if name in table else [None] * len(table) for name in _HEADER), strict=True))
    if [row[-1] for row in rows if row[0] == "rows"] != [len(rows) - 1]:
        raise InputError("life_book: rows are missing or added. Give the whole output of SF_LIFE_BOOK, as with A1#.")
    for index, (item, _, _, name, *_) in enumerate(rows):
        if item in _NAMES and name not in _NAMES[item]:
            raise table.error(index, f"'{name}' is not the name of a {item}. Give the output of SF_LIFE_BOOK as it is.")
        if item == "regime" and name != regime:
            raise table.error(
                index, f"the book was shocked under the regime {name}. Give SF_LIFE_BOOK regime={regime}."
            )
    return rows


def _books(rows: list[tuple[Any, ...]], use_va: bool) -> tuple[ShockedBook, ShockedBook]:
    """The book as reported, and without the VA."""
    basic, with_va = ([row for row in rows if row[1] == basis] for basis in ("basic", "va"))
    without = _book(basic)
    return _book(with_va) if with_va and use_va else without, without


def _book(rows: list[tuple[Any, ...]]) -> ShockedBook:
    figures: dict[str, dict[str, dict[Any, Any]]] = defaultdict(lambda: defaultdict(dict))
    losses: dict[tuple[str, str, str | None], dict[str, Any]] = defaultdict(lambda: {"loss": 0.0})
    for item, _, block, name, currency, time, value in rows:
        if item in _AMOUNTS:
            losses[block, name, currency][item] = value
        elif item == "run_off":
            figures[block][item].setdefault(name, {})[time] = value
        else:
            figures[block][item][name] = value
    blocks = {
        block: BlockFigures(
            items["best_estimate"],
            sum(items["recoverable"].values()),
            sum(items["capital_at_risk"].values()),
            {risk: np.array([shares[year] for year in sorted(shares)]) for risk, shares in items["run_off"].items()},
            items["volume"],
        )
        for block, items in figures.items()
    }
    return ShockedBook(blocks, tuple(BookLoss(*key, **amounts) for key, amounts in losses.items()))
