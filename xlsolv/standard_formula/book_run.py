"""A life book with all that its valuation needs but the balance sheet, shocked with the VA and without."""

from dataclasses import dataclass, replace

import numpy as np

from xlsolv.balance_sheet import Assets
from xlsolv.errors import InputError
from xlsolv.esg import Market
from xlsolv.life import Book, LifeModel, Simulation
from xlsolv.life.cohorts import Grouping
from xlsolv.regime import Regime
from xlsolv.standard_formula.interest import ShockedDiscounting
from xlsolv.standard_formula.life_book import ShockedBook, shock_book


@dataclass(frozen=True, eq=False)
class BookRun:
    book: Book
    market: Market | None
    simulation: Simulation
    grouping: Grouping
    reinsurer: tuple[str, str | None]
    """Its name and rating."""

    def shocked(
        self,
        assets: Assets,
        discounting: ShockedDiscounting,
        symmetric_adjustment: float | None,
        regime: Regime,
        only_reported: bool = False,
    ) -> dict[str, ShockedBook]:
        """The book on the curve ``basic``, and on ``va`` if there is a VA.

        With ``only_reported``, just what one position needs: beside a VA in use, the basic curve serves only the risk
        margin, which bears no market risk.
        """
        local = discounting.curves[discounting.currency]
        modelled = assets.take(assets.in_portfolio("segregated", "linked"))
        model = LifeModel.of(self.book, local.curve(), self.market, modelled, self.grouping)
        years = max([model.times[-1], *(policies.times[-1] for policies in model.protection)])
        if years > local.last_maturity:
            raise InputError(f"curves: the policies run for {np.ceil(years):.0f} years, past the curves. Extend them.")

        def shocked(on_curve: LifeModel, use_va: bool, markets: bool) -> ShockedBook:
            measures = replace(discounting, use_va=use_va)
            return shock_book(on_curve, modelled, measures, symmetric_adjustment, regime, self.simulation, markets)

        if not local.has_va or (only_reported and not discounting.use_va):
            return {"basic": shocked(model, use_va=False, markets=True)}
        return {
            "basic": shocked(model, use_va=False, markets=not only_reported),
            "va": shocked(model.on(local.curve(va=True), modelled), use_va=True, markets=True),
        }
