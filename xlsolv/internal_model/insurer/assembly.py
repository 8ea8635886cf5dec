"""From an insurer's tables to the accounts that its model revalues."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from xlsolv.arrays import BoolArray, IntArray
from xlsolv.balance_sheet import Assets, BalanceSheet, Discounting, Liabilities
from xlsolv.balance_sheet.findings import Finding, doubt
from xlsolv.balance_sheet.lines import TextArray, among
from xlsolv.errors import InputError
from xlsolv.esg import Market
from xlsolv.internal_model.insurer.buckets import Buckets, Ledger
from xlsolv.internal_model.insurer.curve_moves import CurveMoves
from xlsolv.internal_model.insurer.defaults import CreditBasis, DefaultRisk, default_doubts, may_default
from xlsolv.internal_model.insurer.dynamic_va import DynamicVa
from xlsolv.internal_model.insurer.factors import Factors
from xlsolv.internal_model.insurer.hedges import Option, enter_derivatives
from xlsolv.internal_model.insurer.holdings import enter_holdings, followed_factors, holding_doubts
from xlsolv.internal_model.insurer.obligations import enter_cash_flows, enter_protection
from xlsolv.internal_model.insurer.year import Year
from xlsolv.life import Book, LifeModel
from xlsolv.life.blocks import OwnBlock, WithProfitBlock
from xlsolv.life.cohorts import Grouping
from xlsolv.life.model import assumed_assets
from xlsolv.life.segregated import CLASSES, EQUITY
from xlsolv.real_world import RiskLaw

GENERAL, LINKED = range(2)
"""The first accounts: the general assets less all liabilities that are not simulated, and the linked assets."""
_UNBORNE = -1
_SMALL_RECOVERABLE = 0.005
_EURO_LAST_LIQUID_POINT = 20.0


@dataclass(frozen=True)
class Choices:
    """The choices of method."""

    grouping: Grouping = "auto"
    last_liquid_point: float | None = None
    """By default 20 years for the euro. In another currency the liabilities' curve then moves as the market's does."""
    credit: CreditBasis | None = field(default_factory=CreditBasis)
    """None leaves default and migration out."""
    dynamic_va: DynamicVa | None = None
    standard: RiskLaw | None = None
    """The insurance shocks with which the liabilities' stressed cash flows were made. By default the law's own."""


class Assembly(NamedTuple):
    year: Year
    buckets: Buckets
    options: tuple[Option, ...]
    life: LifeModel | None
    stresses: tuple[str, ...]
    """The factors other than the curve's that reach the simulated blocks directly."""
    assets: float
    """With the reinsurers' share of the life book."""
    warnings: tuple[str, ...]
    unshocked: tuple[str, ...]
    members: tuple[tuple[str, str], ...]


def assemble(
    discounting: Discounting,
    market: Market | None,
    risks: RiskLaw,
    tables: tuple[Assets | None, Liabilities | None, Book | None],
    choices: Choices,
) -> Assembly:
    (assets, liabilities, book), local, doubts = tables, discounting.currency, list[str]()
    if local not in discounting.curves:
        raise InputError(f"there is no curve for the reporting currency {local}. Give it.")
    life, curve = None, discounting.curves[local].curve(va=discounting.use_va)
    if book is not None:
        if assets is None:
            assets, doubts = assumed_assets(book, curve, local)
        life = LifeModel.of(book, curve, market, assets, choices.grouping)
        doubts += [*life.warnings, life.units_doubt(assets)]
    assets = assets or Assets.of("cash", [0.0], local)
    # A foreign liability needs its own curve. An asset does not: its spread over any curve gives it its price.
    liabilities = liabilities or Liabilities.of()
    liabilities.discount_factors(discounting)
    stand_ins = dict.fromkeys(assets.currency.tolist(), discounting.curves[local])
    sheet = BalanceSheet(
        assets, liabilities, replace(discounting, curves=stand_ins | dict(discounting.curves))
    ).valued()

    accounts, portfolios = _accounts(assets, life)
    borne, factors = accounts != _UNBORNE, Factors(risks)
    exposed = borne & may_default(assets) & (choices.credit is not None)
    followed = followed_factors(sheet, borne, factors, np.where(exposed, portfolios, np.array(None)))
    moves = _curve_moves(risks, local, choices)
    ledger = Ledger(moves, fund_accounts(len(life.funds) if life else 0).start)
    enter_holdings(ledger, sheet, accounts, followed)
    options = enter_derivatives(ledger, sheet, accounts, followed, factors)
    doubts += enter_cash_flows(ledger, GENERAL, sheet, factors, choices.standard or risks)
    protection = life.protection if life else ()
    doubts += [enter_protection(ledger, GENERAL, policies, curve, factors) for policies in protection]
    recoverable = sum(float(policies.project(curve).recoverables.sum()) for policies in protection)

    stresses = tuple(name for name in _stresses(life) if factors.find(name)) if life else ()
    names = {*ledger.moves, *stresses, *(option.vol_factor for option in options if option.vol_factor)}
    names |= set(moves.names if life and life.blocks else ())
    default = (
        DefaultRisk.of(sheet.bonds, followed.default.tolist(), choices.credit)
        if choices.credit and exposed.any()
        else None
    )
    if not risks.yields and (sheet.bonds.sensitive[borne].any() or liabilities.time.any() or life):
        factors.lacking.add("yields")
    members = tuple(sorted(factors.members))  # Before the VA's reference bonds are looked up.
    year = Year.of(names, factors, moves, default, choices.dynamic_va)
    if not year.factors:
        raise InputError(f"nothing on this balance sheet bears a risk of the model. {factors.doubt or 'Check it.'}")

    findings = [*holding_doubts(assets, borne, followed), *(default_doubts(assets, borne) if choices.credit else ())]
    findings.append(_stand_in_doubt(assets, borne & sheet.bonds.sensitive, discounting))
    doubts += [*sheet.warnings, *assets.report(findings), factors.doubt, *_method_doubts(year, life, choices)]
    if choices.credit and recoverable > _SMALL_RECOVERABLE * assets.value.sum():
        doubts.append(f"The default of the life book's reinsurer, who owes {recoverable:,.0f}, is not modelled.")
    warnings, total = tuple(dict.fromkeys(filter(None, doubts))), float(assets.value.sum()) + recoverable
    buckets = ledger.closed(year.move_names)
    return Assembly(year, buckets, options, life, stresses, total, warnings, tuple(sorted(factors.lacking)), members)


def fund_accounts(number: int) -> slice:
    """Those of the four classes of a segregated fund."""
    return slice(LINKED + 1 + len(CLASSES) * number, LINKED + 1 + len(CLASSES) * (number + 1))


def _accounts(assets: Assets, life: LifeModel | None) -> tuple[IntArray, TextArray]:
    """Each line's account, and the name of its portfolio's default factor.

    Without linked policies, the linked assets are matched by their units and bear nothing.
    """
    accounts = np.where(assets.linked, LINKED if life and life.units else _UNBORNE, GENERAL)
    portfolios = np.where(assets.linked, "default_linked", "default").astype(object)
    for number, block in enumerate(life.funds if life else ()):
        accounts[block.fund.lines] = fund_accounts(number).start + block.fund.classes
        portfolios[block.fund.lines] = f"default_{block.name}"
    return accounts, portfolios


def _curve_moves(risks: RiskLaw, currency: str, choices: Choices) -> CurveMoves:
    last = choices.last_liquid_point or (_EURO_LAST_LIQUID_POINT if currency == "EUR" else math.inf)
    yields = risks.yields
    return CurveMoves(tuple(risk.name for risk in yields), tuple(risk.maturity or 0.0 for risk in yields), last)


def _stresses(life: LifeModel) -> list[str]:
    if not life.blocks:
        return []
    has_equity = any(
        block.fund.values[EQUITY] if isinstance(block, WithProfitBlock) else block.rules.equity_share
        for block in life.blocks
    )
    is_built_in = not all(isinstance(block, OwnBlock) for block in life.blocks)
    others = ["mortality", "catastrophe", "expenses"] * is_built_in
    return ["rate_vol", *["equity_vol"] * has_equity, "lapse", "mass_lapse", *others]


def _stand_in_doubt(assets: Assets, lines: BoolArray, discounting: Discounting) -> Finding:
    return doubt(
        lines & ~among(assets.currency, discounting.curves),
        lambda i: f"there is no curve for {assets.currency[i]}, so this is priced at a spread over the local one.",
    )


def _method_doubts(year: Year, life: LifeModel | None, choices: Choices) -> list[str]:
    own = ", ".join(block.name for block in (life.blocks if life else ()) if isinstance(block, OwnBlock))
    doubts = {
        f"The product {own} is your own, so it bears market and lapse risk, but no mortality or expense risk.": own,
        "No liability is discounted with the VA, so the dynamic VA has no effect.": (
            choices.dynamic_va and not year.dynamic_va
        ),
    }
    return [text for text, found in doubts.items() if found]
