"""The standard formula's shocks on a life book."""

import datetime as dt
from typing import Any

from xlsolv.balance_sheet import Assets
from xlsolv.balance_sheet.lines import among
from xlsolv.errors import InputError
from xlsolv.functions import Result, Table, worksheet_function
from xlsolv.standard_formula.book_run import BookRun
from xlsolv.standard_formula.life import LIFE_STRESSES
from xlsolv.standard_formula.life_book import ShockedBook
from xlsolv.standard_formula.stand_in_curves import with_stand_ins

from ..balance_sheet.assets import NO_FUNDS, AssetTable, Funds, to_asset_list
from ..esg.market import MarketTable, SheetMarket
from ..life import declarations as life
from ..life.declarations import BookInputs, Run
from .arguments import ROWS, Basis, Measures
from .life_book_table import DEFAULT_REINSURER, book_table, checks
from .tables import CATEGORY, ForeignShockTable, ShockTable, SymmetricAdjustment, valuation_day

_CURVES = [["maturity", "base", "up", "down"], [1, 0.021, 0.0357, 0.00525], [90, 0.032, 0.042, 0.0256]]
_BOOK = life.EXAMPLE_ASSUMPTIONS, life.EXAMPLE_POLICIES, life.EXAMPLE_MORTALITY


@worksheet_function(
    category=CATEGORY,
    heavy=True,
    example=(*_BOOK, _CURVES, None, life.EXAMPLE_ASSETS, 0.02, None, None, None, "paths=2000"),
    shared=ROWS,
)
def sf_life_book(
    inputs: BookInputs,
    curves: ShockTable,
    market: MarketTable | None = None,
    assets: AssetTable | None = None,
    symmetric_adjustment: SymmetricAdjustment | None = None,
    foreign_curves: ForeignShockTable | None = None,
    funds: Funds = NO_FUNDS,
    *,
    basis: Basis,
    run: Run,
) -> Result:
    """The book of LIFE_VALUE under the standard formula's market and life shocks, gross and net of bonuses.

    The default output is the argument life_book of SF_SOLVENCY. It holds the book with the VA and without, so it
    serves the risk margin and use_va=FALSE too. A life stress applies only where it raises the best estimate.

    Parameters
    ----------
    {curves}
    market: The summary of ESG_CALIBRATE. Default: stated volatilities, with a warning.
    assets: Those of SF_SOLVENCY. With-profit policies need the portfolio segregated, and unit-linked ones linked.
    {symmetric_adjustment}
    foreign_curves: The shocked curves of other currencies, as in SF_SOLVENCY.
    use_va: With FALSE, the summary and the losses are without the VA.

    Tables
    ------
    life_book: All that SF_SOLVENCY needs: best estimates, losses, capital at risk and run-offs.
    losses: For each block and shock, the rise of the best estimate. The assets' own loss is not in it.

    Columns
    -------
    basis [Curve; text], block [Block; text], item [Item; text], currency [Currency; text], risk [Shock; text],
        gross [Rise with bonuses unchanged; amount], absorbed [Absorbed by bonuses; amount], net [Net rise; amount],
        recovered [Reinsurers' share; amount], losses.std_error [Standard error of the net rise; amount],
        losses.leak_share [Leak as a share of the assets; rate]

    Summary
    -------
    be_guaranteed [Best estimate of guaranteed benefits; amount],
        be_discretionary [Best estimate of future discretionary benefits; amount]: Of the with-profit policies.
    be_non_unit [Best estimate of linked business less its units; amount]: Minus the value of its future profits, plus
        any units that the linked assets do not cover.
    be_other [Best estimate of other life business; amount]: Term assurance and annuities.
    recoverable [Reinsurers' share; amount]: Of the best estimate.
    capital_at_risk [Capital at risk; amount]: For the MCR, net of reinsurance.
    leak_share [Largest leak as a share of the assets; rate]: Of any block under any shock.
    """
    discounting = basis.discounting(curves, foreign_curves, Measures())
    if basis.currency not in discounting.curves:
        raise InputError(f"curves: there is no curve for {basis.currency}. Give it, or set the option currency.")
    today, date_doubt = valuation_day(run.valuation_date, discounting)
    book_run, doubts = to_book_run(inputs, market, run, today)
    book = book_run.book
    if assets is None:
        book.policies.refuse(
            ~among(book.policies.product, ("term", "annuity")),
            "the shocks to this policy depend on its assets. Give the argument assets, as in SF_SOLVENCY.",
        )
        held = Assets.of("cash", [0.0], basis.currency)
    else:
        listed = to_asset_list(assets, funds.look_through, basis.currency, today)
        held, doubts = listed.assets, [*doubts, *listed.warnings]
    discounting, curve_doubt = with_stand_ins(discounting, held, basis.regime, set())
    books = book_run.shocked(held, discounting, symmetric_adjustment, basis.regime)
    shown = books.get("va", books["basic"]) if basis.use_va else books["basic"]
    used = checks(held, discounting, symmetric_adjustment)
    return Result(
        _summary(shown),
        {"life_book": book_table(books, basis.regime, used, book_run.reinsurer), "losses": _losses(shown)},
        [*doubts, date_doubt, curve_doubt, *shown.warnings],
    )


def to_book_run(
    inputs: BookInputs, market: SheetMarket | None, run: Run, today: dt.date | None
) -> tuple[BookRun, list[str]]:
    """The book with its market and its reinsurer, and the doubts about them."""
    (book, doubts), given = inputs.book(today), inputs.assumptions or {}
    if book.policies.quota_share.any() and "reinsurer_rating" not in given:
        doubts.append("The reinsurer counts as unrated. Give the assumptions reinsurer and reinsurer_rating.")
    if market and not among(book.policies.product, ("term", "annuity")).all():
        doubts += market.doubts()
    reinsurer = given.get("reinsurer", DEFAULT_REINSURER), given.get("reinsurer_rating")
    return BookRun(book, market, run.simulation, run.grouping, reinsurer), doubts


def _summary(book: ShockedBook) -> dict[str, Any]:
    blocks = book.blocks.values()
    names = {"guaranteed": "guaranteed", "discretionary": "discretionary", "non_unit": "linked", "other": "other"}
    return {
        **{f"be_{name}": sum(b.best_estimates.get(business, 0.0) for b in blocks) for name, business in names.items()},
        "recoverable": sum(block.recoverable for block in blocks),
        "capital_at_risk": sum(block.capital_at_risk for block in blocks),
        "leak_share": max((row.leak_share for row in book.losses), key=abs),
    }


def _losses(book: ShockedBook) -> Table:
    rows = sorted(book.losses, key=lambda row: (list(book.blocks).index(row.block), row.risk in LIFE_STRESSES))
    return Table.from_rows(
        ("block", "risk", "currency", "gross", "absorbed", "net", "recovered", "std_error", "leak_share"),
        ((*row[:5], row.loss - row.absorbed, *row[5:]) for row in rows),
    )
