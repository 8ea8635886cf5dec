"""The market risk module (Art. 164 to 188)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.balance_sheet import Revaluation, ValuedSheet
from xlsolv.balance_sheet.classes import (
    BONDS,
    EQUITIES,
    INFRASTRUCTURE_EQUITIES,
    OPTIONS,
    RATE_DERIVATIVES,
    SECURITISATIONS,
    TYPE1_EQUITIES,
    TYPE2_EQUITIES,
)
from xlsolv.balance_sheet.lines import among, compact
from xlsolv.errors import InputError
from xlsolv.regime import Regime
from xlsolv.standard_formula import law, moves
from xlsolv.standard_formula.aggregation import Aggregation, MatrixName, aggregate_by_law, aggregate_pair
from xlsolv.standard_formula.concentration import Concentration, concentration_risk
from xlsolv.standard_formula.eiopa_shocks import APPROXIMATION_2027
from xlsolv.standard_formula.loss_given_default import derivative_gains
from xlsolv.standard_formula.scenario import Scenario, worst
from xlsolv.standard_formula.sheet import SheetWithEffects
from xlsolv.standard_formula.spread import spread_findings

SHOCKS_OF_2027_DOUBT = "The curves carry the shocks of 2027, though the regime is current. Add the option regime=2027."


@dataclass(frozen=True, eq=False)
class RateSensitivity:
    """For each line of the assets: its modified duration, and the share of its value lost under each shock."""

    sensitive: BoolArray
    duration: FloatArray
    up: FloatArray
    down: FloatArray


@dataclass(frozen=True, eq=False)
class MarketRisk:
    """The market SCR gross and net of loss absorption by technical provisions, with every step towards it."""

    gross: Aggregation
    net: Aggregation
    interest_direction: str
    scenarios: dict[str, Scenario]
    equity_classes: dict[str, Scenario]
    by_currency: dict[str, dict[str, Scenario]]
    """The interest and currency scenarios of each currency."""
    concentration: Concentration
    revaluation: RateSensitivity
    falls: FloatArray
    """The share of its value that each asset loses in the spread, equity or property shock."""
    warnings: tuple[str, ...]
    spread_classes: dict[str, Scenario] = field(default_factory=dict)
    """The spread shock on each class of bond, without entered effects and the matching adjustment."""
    mitigation: FloatArray | None = None
    """The risk-mitigating effect of each line that is a derivative, for the counterparty default module."""
    line_losses: dict[str, FloatArray] = field(default_factory=dict)
    """What each asset loses under interest_up and interest_down, and under its own price shock."""


def market_risk(
    sheet: SheetWithEffects,
    symmetric_adjustment: float | None = None,
    regime: Regime = "current",
    offset_currencies: bool | None = None,
) -> MarketRisk:
    """The six market risks, aggregated with the matrix of the interest rate shock that binds.

    With ``offset_currencies``, an interest rate gain in one currency offsets a loss in another. ``None`` is as
    ``False``, with a warning where the choice matters.
    """
    assets, valued = sheet.assets, sheet.valued()
    up, down = _rate_shocks(sheet, valued)
    exchange = _currency_shocks(sheet, valued, regime)
    by_currency = _by_currency(sheet, valued, (up, down), exchange)
    scenarios = _interest(by_currency, offset=bool(offset_currencies))
    interest = worst(scenarios)
    offset_doubt = _offset_doubt(scenarios[interest].gross, by_currency) if offset_currencies is None else ()

    equity = valued.revalue(moves.equity_move(assets, symmetric_adjustment, regime))
    underlying = compact(valued.derivatives.underlying)
    equity_classes = {name: sheet.scenario(equity, assets.is_in(name) | among(underlying, [name])) for name in EQUITIES}
    for name, classes in {"equity_type1": TYPE1_EQUITIES, "equity_type2": TYPE2_EQUITIES}.items():
        scenarios[name] = sheet.with_effects(Scenario.total(equity_classes[c] for c in classes), name)
    scenarios |= {name: sheet.with_effects(equity_classes[name], name) for name in INFRASTRUCTURE_EQUITIES}
    buildings = valued.revalue(moves.property_move(regime))
    scenarios["property"] = sheet.with_effects(sheet.scenario(buildings, assets.is_in("property")), "property")
    spread = valued.revalue(moves.spread_move(valued, regime))
    bonds, matched = assets.bears_spread_risk(regime) & (assets.value > 0), moves.matched_cash_flows(valued)
    scenarios["spread"] = sheet.with_effects(sheet.scenario(spread, bonds, matched), "spread")
    concentration = concentration_risk(assets, regime)
    exposed = float(concentration.exposure[concentration.charges > 0].sum())
    scenarios["concentration"] = sheet.with_effects(Scenario(exposed, asset_loss=concentration.scr), "concentration")
    scenarios |= _binding_currency_shocks(by_currency)
    spread_classes = {name: sheet.scenario(spread, bonds & assets.is_in(name)) for name in (*BONDS, "defaulted_loan")}
    securitised = bonds & assets.is_in(*SECURITISATIONS)
    scenarios["spread_bonds"] = sheet.with_effects(sheet.scenario(spread, bonds & ~securitised, matched), "spread")
    scenarios["spread_securitisations"] = sheet.scenario(spread, securitised)

    matrix: MatrixName = "market_up" if interest == "interest_up" else "market_down"
    gross, net = (
        aggregate_by_law(matrix, _sub_modules(scenarios, interest, basis, regime), regime) for basis in ("gross", "net")
    )
    direction = interest.removeprefix("interest_")
    sensitivity = RateSensitivity(valued.bonds.sensitive, valued.bonds.duration, up.falls, down.falls)
    falls = equity.falls + buildings.falls + spread.falls
    details = (scenarios, equity_classes, by_currency, concentration, sensitivity, falls)
    line_doubts = (*valued.warnings, *assets.report(spread_findings(assets, regime)))
    warnings = (*line_doubts, *_doubts(sheet, regime), *offset_doubt)
    mitigation = derivative_gains(assets, (up, down), equity, exchange)
    line_losses = {"interest_up": up.asset_losses, "interest_down": down.asset_losses}
    line_losses["price"] = equity.asset_losses + buildings.asset_losses + spread.asset_losses
    return MarketRisk(gross, net, direction, *details, warnings, spread_classes, mitigation, line_losses)


def market_mitigation(sheet: SheetWithEffects, symmetric_adjustment: float | None, regime: Regime) -> FloatArray:
    """The risk-mitigating effect of each derivative, as :func:`market_risk` finds it, without the other work."""
    valued = sheet.valued()
    equity = valued.revalue(moves.equity_move(sheet.assets, symmetric_adjustment, regime))
    return derivative_gains(sheet.assets, _rate_shocks(sheet, valued), equity, _currency_shocks(sheet, valued, regime))


def _rate_shocks(sheet: SheetWithEffects, valued: ValuedSheet) -> list[Revaluation]:
    return [valued.revalue(moves.interest_move(sheet.discounting, direction)) for direction in moves.DIRECTIONS]


def _currency_shocks(sheet: SheetWithEffects, valued: ValuedSheet, regime: Regime) -> list[Revaluation]:
    """A line has one foreign currency at most, so one move serves them all."""
    local, *foreign = sheet.currencies()
    return [valued.revalue(moves.currency_move(foreign, local, direction, regime)) for direction in moves.DIRECTIONS]


def _sub_modules(scenarios: dict[str, Scenario], interest: str, basis: str, regime: Regime) -> dict[str, float]:
    charge: dict[str, float] = {name: getattr(scenario, basis) for name, scenario in scenarios.items()}
    other_equity = sum(charge[name] for name in ("equity_type2", *INFRASTRUCTURE_EQUITIES))
    return charge | {
        "interest": charge[interest],
        "equity": aggregate_pair(charge["equity_type1"], other_equity, law.EQUITY_CORRELATION.under(regime)),
        "currency": charge["currency_up"] + charge["currency_down"],
    }


def _by_currency(
    sheet: SheetWithEffects, valued: ValuedSheet, rates: Sequence[Revaluation], exchange: Sequence[Revaluation]
) -> dict[str, dict[str, Scenario]]:
    """The interest and currency scenarios of each currency."""
    local, *foreign = sheet.currencies()
    for name in ("currency_up", "currency_down"):
        if sheet.effects_of(name, local):
            raise InputError(f"effects: {name} is a shock to one foreign currency. Name it in the column currency.")
    (rates_up, rates_down), (currency_up, currency_down) = rates, exchange
    sensitive = valued.bonds.sensitive | sheet.assets.is_in("currency_forward", *RATE_DERIVATIVES, *OPTIONS)
    owed_in = sheet.liabilities.currencies(local)
    by_currency = {}
    for currency in (local, *foreign):
        held, owed = sheet.assets.in_currency(currency), owed_in == currency
        shocked = {
            "interest_up": sheet.rate_scenario(rates_up, currency, held & sensitive, owed),
            "interest_down": sheet.rate_scenario(rates_down, currency, held & sensitive, owed),
            "currency_up": sheet.scenario(currency_up, held, owed),
            "currency_down": sheet.scenario(currency_down, held, owed),
        }
        by_currency[currency] = {
            name: scenario.with_effects(sheet.effects_of(name, currency)) for name, scenario in shocked.items()
        }
    return by_currency


def _interest(by_currency: dict[str, dict[str, Scenario]], offset: bool) -> dict[str, Scenario]:
    """Each direction over all currencies. Art. 165(1) adds up a capital requirement for each, and a gain is none."""
    scenarios = {}
    for name in ("interest_down", "interest_up"):
        parts = [shocks[name] for shocks in by_currency.values()]
        exposed = sum(bool(part.assets or part.liabilities or part.asset_loss or part.liability_rise) for part in parts)
        if exposed > 1 and not offset:
            parts = [part.without_gain() for part in parts]
        scenarios[name] = Scenario.total(parts)
    return scenarios


def _offset_doubt(charge: float, by_currency: dict[str, dict[str, Scenario]]) -> tuple[str, ...]:
    netted = _interest(by_currency, offset=True)
    other = netted[worst(netted)].gross
    if math.isclose(other, charge):
        return ()
    return (
        "An interest rate gain in one currency does not offset a loss in another. If it did, the interest charge "
        f"would be {other:,.2f}. Set offset_currencies to TRUE or FALSE to confirm your choice.",
    )


def _binding_currency_shocks(by_currency: dict[str, dict[str, Scenario]]) -> dict[str, Scenario]:
    """Each foreign currency counts under the direction that is worse for it (Art. 188(2))."""
    binding: dict[str, list[Scenario]] = {"currency_up": [], "currency_down": []}
    for _, parts in list(by_currency.items())[1:]:
        name = worst({direction: parts[direction] for direction in binding})
        binding[name].append(parts[name].without_gain())
    return {name: Scenario.total(parts) for name, parts in binding.items()}


def _doubts(sheet: SheetWithEffects, regime: Regime) -> tuple[str, ...]:
    discounting, measures = sheet.discounting, set(sheet.liabilities.measure.tolist())
    # Foreign shares and cash are not valued on a curve.
    has_term = (sheet.assets.duration > 0) | (sheet.assets.maturity > 0)
    discounted = {discounting.currency, *sheet.assets.currency[has_term], *sheet.liabilities.currency.tolist()}
    approximate = [code for code in sheet.currencies() if code in discounted and code in discounting.curves]
    approximate = [code for code in approximate if discounting.curves[code].is_approximate]
    doubts = {
        APPROXIMATION_2027.format(", ".join(approximate)): approximate,
        "The curves carry the current shocks, though the regime is 2027. Take them from SF_FSP_SHOCKS.": (
            regime == "2027" and any(curves.has_current_shocks for curves in discounting.curves.values())
        ),
        SHOCKS_OF_2027_DOUBT: regime == "current" and any(c.has_2027_shocks for c in discounting.curves.values()),
        "Policyholders are taken to bear every loss on the linked assets. If the insurer would lose future charges, "
        "give its share of the loss as linked_loss_share.": sheet.linked_loss_share is None
        and sheet.assets.linked.any(),
        "The MA is not used, since no cash flow has the measure ma. Enter ma in the column measure of the matched "
        "cash flows.": discounting.ma and "ma" not in measures,
        "The transitional rate is not used, since no cash flow has a transitional measure. Enter transitional or "
        "va_transitional in the column measure.": (
            discounting.transitional_adjustment and not measures & {"transitional", "va_transitional"}
        ),
        f"No asset is in the reporting currency, {discounting.currency}. Set the option currency if it is another.": (
            discounting.currency not in sheet.assets.currencies
        ),
    }
    return tuple(doubt for doubt, found in doubts.items() if found)
