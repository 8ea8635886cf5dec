"""The standard formula's charge for each risk, on the balance sheet that an internal model is given."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlsolv.balance_sheet import Assets, BalanceSheet, Curves, Discounting
from xlsolv.balance_sheet.classes import EXEMPT_BONDS, TYPE1_COUNTERPARTIES
from xlsolv.balance_sheet.lines import among, is_blank
from xlsolv.curves import PUBLISHED_MATURITIES
from xlsolv.life import LifeModel, Simulation
from xlsolv.life.defaults import as_assets, fund_lines
from xlsolv.regime import Regime
from xlsolv.standard_formula.capital import Adjustments, BestEstimates, Volumes, solvency_capital
from xlsolv.standard_formula.concentration import lacks_issuer
from xlsolv.standard_formula.insurer import Figures, Insurer
from xlsolv.standard_formula.interest import ShockedDiscounting, shock_curves
from xlsolv.standard_formula.life_book import shock_book
from xlsolv.standard_formula.modules import risk_modules
from xlsolv.standard_formula.sheet import SheetWithEffects
from xlsolv.standard_formula.stand_in_curves import with_stand_ins
from xlsolv.standard_formula.with_life_book import with_life_book

MARKET_RISKS = ("interest", "equity", "property", "currency", "spread", "concentration")
LIFE_RISKS = ("mortality", "longevity", "lapse", "expense", "catastrophe")
FEW_PATHS = Simulation(1_000)
"""Enough for a comparison, since every shock is valued on the same random numbers."""
_NOT_EXTRAPOLATED = (
    "The standard formula's interest rate charge of 2027 is approximate here: the shocked curves are not extrapolated "
    "again past the first smoothing point. SF_SOLVENCY gives the exact charge."
)


@dataclass(frozen=True, eq=False)
class RiskCharges:
    """By risk: ``MARKET_RISKS``, default and ``LIFE_RISKS``."""

    gross: dict[str, float]
    net: dict[str, float]
    """After what lower bonuses absorb, which is how a model of the whole book sees a loss."""
    scr: float
    """The basic SCR less the loss absorption by provisions: before tax, and without operational risk."""
    warnings: tuple[str, ...]


def risk_charges(
    sheet: BalanceSheet | None,
    life: LifeModel | None,
    simulation: Simulation = FEW_PATHS,
    symmetric_adjustment: float = 0.0,
    reinsurer_rating: str | None = None,
    regime: Regime = "current",
) -> RiskCharges:
    """The charges, with the law's shocks made from the sheet's curves.

    ``life`` must have been built on the sheet's assets, or on none. The assets that it assumes are then added.
    """
    if sheet is None:
        assert life is not None
        sheet = BalanceSheet(Assets.of("cash", [0.0], "EUR"), discounting=Discounting({"EUR": Curves(life.curve)}))
    discounting = _shocked(sheet.discounting, regime)
    held = _with_assumed(sheet.assets, life, discounting.currency) if life else sheet.assets
    assets, doubts = _completed(held, regime)
    discounting, curve_doubt = with_stand_ins(discounting, assets, regime, set(sheet.liabilities.currency.tolist()))
    insurer = Insurer(SheetWithEffects(assets, sheet.liabilities, discounting), Figures(0.0, symmetric_adjustment))
    if life is not None:
        book = shock_book(life, assets, discounting, symmetric_adjustment, regime, simulation)
        insurer = with_life_book(insurer, book, book, "Reinsurer of the life book", reinsurer_rating)
    modules = risk_modules(insurer, regime, offset_currencies=False)
    bonuses = float(sheet.liabilities.values(discounting)[sheet.liabilities.discretionary].sum())
    bonuses += sum(model.best_estimates.discretionary for model in insurer.models)
    limits = Volumes(), BestEstimates(discretionary=bonuses), Adjustments()
    capital = solvency_capital(modules.gross, modules.net, assets.total("intangible"), *limits, regime)
    gross, net = (
        {risk: getattr(modules.market, basis).charge(risk) for risk in MARKET_RISKS}
        | {"default": modules.default.scr}
        | {risk: getattr(modules.life, basis).charge(risk) for risk in LIFE_RISKS}
        for basis in ("gross", "net")
    )
    doubts += curve_doubt, _NOT_EXTRAPOLATED if regime == "2027" and gross["interest"] else ""
    return RiskCharges(gross, net, capital.bscr + capital.lac_tp, tuple(filter(None, doubts)))


def _shocked(discounting: Discounting, regime: Regime) -> ShockedDiscounting:
    shocked = {}
    for currency, curves in discounting.curves.items():
        last = min(curves.last_maturity, PUBLISHED_MATURITIES[-1])
        years = np.append(PUBLISHED_MATURITIES[last > PUBLISHED_MATURITIES], last)
        shocked[currency] = shock_curves(years, curves.curve().spot(years), curves.curve(va=True).spot(years), regime)
    settings: dict[str, Any] = vars(discounting) | {"curves": shocked}
    return ShockedDiscounting(**settings)


def _with_assumed(assets: Assets, life: LifeModel, currency: str) -> Assets:
    """The assets with the segregated funds and the units that the life model takes for granted."""
    if life.funds and not among(assets.portfolio, ["segregated"]).any():
        # First, so that the funds' line numbers hold.
        lines = fund_lines({fund.name: fund.reserve for fund in life.funds}, life.curve)
        assets = as_assets(lines, currency).extended(assets)
    for block in life.blocks:
        if block.product == "unit_linked" and not assets.linked.any():
            share, term = block.rules.equity_share, block.rules.bond_duration
            values, duration = block.reserve * np.array([share, 1 - share]), term / (1 + life.curve.spot(term))
            units = Assets.of(["equity_type1", "supranational"], values, currency, duration=[np.nan, float(duration)])
            assets = assets.extended(replace(units, portfolio=np.full(2, "linked", dtype=object)))
    return assets


def _completed(assets: Assets, regime: Regime) -> tuple[Assets, tuple[str, ...]]:
    """A model needs no issuer and no rating of some lines of which the law does."""
    counterparties = assets.is_in(*TYPE1_COUNTERPARTIES) & (assets.value != 0)
    unnamed = lacks_issuer(assets, regime).lines | (counterparties & is_blank(assets.issuer))
    rated = counterparties | (assets.bears_spread_risk(regime) & ~assets.is_in(*EXEMPT_BONDS))
    unrated = rated & is_blank(assets.rating) & is_blank(assets.pd)
    issuer = assets.issuer.copy()
    issuer[unnamed] = [f"line {line + 1}" for line in np.flatnonzero(unnamed)]
    doubts = {
        "In the standard formula's charges, each line without an issuer is a single name.": unnamed.any(),
        "In the standard formula's charges, the lines without a rating are unrated.": unrated.any(),
    }
    completed = replace(assets, issuer=issuer, rating=np.where(unrated, "NR", assets.rating))
    return completed, tuple(doubt for doubt, found in doubts.items() if found)
