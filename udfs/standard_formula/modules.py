"""The risk modules of the standard formula: market and life."""

from collections.abc import Mapping

import numpy as np

from xlsolv.balance_sheet import Assets
from xlsolv.balance_sheet.lines import is_blank
from xlsolv.errors import InputError
from xlsolv.functions import Result, Table, worksheet_function
from xlsolv.inputs import Fraction
from xlsolv.standard_formula import (
    Figures,
    Insurer,
    MarketRisk,
    Scenario,
    cash_flow_losses,
    life_risk,
    market_risk,
)
from xlsolv.standard_formula.concentration import Concentration
from xlsolv.standard_formula.life import offset_doubts

from ..balance_sheet.assets import NO_FUNDS, AssetTable, Funds
from ..balance_sheet.liabilities import LiabilityTable, to_liabilities
from . import examples as example
from .arguments import NO_SUPPLEMENTS, ROWS, Basis, MarketOptions, Measures, Supplements
from .life_book_table import LifeBookTable, add_life_book, life_book_losses
from .tables import (
    CATEGORY,
    EffectTable,
    LifeLossTable,
    ShockTable,
    SymmetricAdjustment,
    module_table,
    to_balance_sheet,
    to_life_losses,
)


@worksheet_function(
    category=CATEGORY,
    default="scr",
    example=(example.ASSETS, example.LIABILITIES, example.CURVES, 0.02),
    trailing=("look_through", "life_book"),
    shared=ROWS,
)
def sf_market_scr(
    assets: AssetTable,
    liabilities: LiabilityTable | None = None,
    curves: ShockTable | None = None,
    symmetric_adjustment: SymmetricAdjustment | None = None,
    effects: EffectTable | None = None,
    supplements: Supplements = NO_SUPPLEMENTS,
    funds: Funds = NO_FUNDS,
    life_book: LifeBookTable | None = None,
    *,
    basis: Basis,
    measures: Measures,
    linked_loss_share: Fraction | None = None,
    market_options: MarketOptions,
) -> Result:
    """The market risk SCR from a table of assets and the liability cash flows.

    Interest rate, equity, property, spread, concentration and currency risk are aggregated with the matrix of the
    interest rate shock that binds. All amounts are in the reporting currency.

    The assets are read as by ASSET_LIST, which shows how each line is classed and lists the lines to check. A bond
    needs a modified duration, or nominal, coupon and maturity (a date, or years); a floating-rate bond needs its
    maturity too. Forwards, swaps, futures and options are revalued under each shock.

    Parameters
    ----------
    assets: A line for each holding: value, currency, cic or asset_class, and as needed issuer, rating and duration.
    liabilities: Best-estimate cash flows: time and amount, payments positive. The column measure is va (the default),
        basic, ma, transitional or va_transitional. Flows of the business discretionary move only the net charges.
    {curves}
    {symmetric_adjustment}
    {effects}
    life_book: The output of SF_LIFE_BOOK, whose losses under the market shocks are added to the effects.
    linked_loss_share: The share of a loss on linked assets that the insurer bears, through lower future charges.

    Tables
    ------
    {sub_modules}
    scenarios: For each shock the assets and liabilities before and after it, and the charges, as S.26.01 has them.
    equity_classes: The same for each class of equity.
    currencies: For each currency its assets and liabilities, and the gross loss under each shock to it.
    concentrations: The single names that exceed their threshold, largest charge first.
    assets: For each line its duration, its losses when rates rise and fall, and its spread, equity or property shock.
    spread_classes: The spread shock on each class of bond and securitisation, without entered effects.

    Columns
    -------
    {module_columns}
    scenario [Shock; text], equity_classes.scenario [Class of equity; text],
        spread_classes.scenario [Class of bond; text], assets [Assets; amount],
        liabilities [Liabilities; amount], assets_after [Assets after the shock; amount],
        liabilities_after_net [Liabilities after the shock, with loss absorption; amount],
        liabilities_after_gross [Liabilities after the shock, without loss absorption; amount],
        currency [Currency; text], interest_up [Loss if interest rates rise; amount],
        interest_down [Loss if interest rates fall; amount], currency_up [Loss if the currency rises; amount],
        currency_down [Loss if the currency falls; amount], issuer [Issuer; text], treatment [Type of exposure; text],
        exposure [Exposure; amount], step [Credit quality step; count], threshold [Threshold; percent],
        excess [Excess exposure; amount], factor [Risk factor; percent], charge [Charge; amount],
        asset_class [Asset class; text], value [Market value; amount],
        duration [Modified duration (years); small_amount], shock [Spread, equity or property shock; percent],
        loss [Loss from that shock; amount]

    Summary
    -------
    scr [Market risk SCR; amount]: The market SCR, gross of loss absorption by technical provisions.
    net_scr [Net market risk SCR; amount]: Net of it.
    interest [Interest rate risk; amount], equity [Equity risk; amount], property [Property risk; amount],
        spread [Spread risk; amount], concentration [Concentration risk; amount], currency [Currency risk; amount]: The
        gross charges.
    {diversification}
    interest_direction [Interest rate shock that binds; text]: up or down.
    concentration_base [Assets for the concentration thresholds; amount]: The assets on which the concentration
        thresholds are set.
    """
    discounting = basis.discounting(curves, supplements.foreign_curves, measures)
    sheet, doubt = to_balance_sheet(
        assets,
        liabilities,
        discounting,
        effects,
        supplements.unit_linked,
        linked_loss_share,
        market_options.valuation_date,
        funds.look_through,
        basis.regime,
        market_options.offset_currencies,
    )
    if life_book is not None:
        insurer = Insurer(sheet, Figures(mcr_floor=0.0, symmetric_adjustment=symmetric_adjustment))
        sheet = add_life_book(insurer, life_book, basis.regime)[0].sheet
    market = market_risk(sheet, symmetric_adjustment, basis.regime, market_options.offset_currencies)
    return Result(
        {
            "scr": market.gross.scr,
            "net_scr": market.net.scr,
            **dict(zip(market.gross.names, market.gross.charges, strict=True)),
            "diversification": market.gross.diversification,
            "interest_direction": market.interest_direction,
            "concentration_base": market.concentration.base,
        },
        {
            "modules": module_table(market.gross, market.net),
            "scenarios": _scenario_table(market.scenarios),
            "equity_classes": _scenario_table(market.equity_classes),
            "currencies": _currency_table(market),
            "concentrations": lambda: _concentration_table(market.concentration),
            "assets": lambda: _asset_table(sheet.assets, market),
            "spread_classes": _scenario_table(market.spread_classes),
        },
        [*market.warnings, doubt],
    )


def _scenario_table(scenarios: Mapping[str, Scenario]) -> Table:
    header = (
        "scenario",
        "assets",
        "liabilities",
        "assets_after",
        "liabilities_after_net",
        "net",
        "liabilities_after_gross",
        "gross",
    )
    rows = []
    for name, shock in scenarios.items():
        assets_after, owed_after = shock.assets - shock.asset_loss, shock.liabilities + shock.liability_rise
        net = (owed_after - shock.absorbed, shock.net)
        rows.append((name, shock.assets, shock.liabilities, assets_after, *net, owed_after, shock.gross))
    return Table.from_rows(header, rows)


def _currency_table(market: MarketRisk) -> Table:
    shocks = ("interest_up", "interest_down", "currency_up", "currency_down")
    rows = [
        (code, parts["currency_up"].assets, parts["currency_up"].liabilities, *(parts[name].gross for name in shocks))
        for code, parts in market.by_currency.items()
    ]
    return Table.from_rows(("currency", "assets", "liabilities", *shocks), rows)


def _concentration_table(risk: Concentration) -> Table:
    order = np.argsort(-risk.charges, kind="stable")[: np.count_nonzero(risk.charges)]
    columns = {"issuer": risk.names, "treatment": risk.treatment, "exposure": risk.exposure, "step": risk.step}
    columns |= {"threshold": risk.threshold, "excess": risk.excess, "factor": risk.factor, "charge": risk.charges}
    return Table({name: values[order] for name, values in columns.items()})


def _asset_table(assets: Assets, market: MarketRisk) -> Table:
    revalued, unnamed = market.revaluation, is_blank(assets.name).all()
    return Table(
        name=np.arange(1, len(assets.value) + 1) if unnamed else assets.name,
        asset_class=assets.asset_class,
        value=assets.value,
        duration=np.where(revalued.sensitive, revalued.duration, 0.0),
        interest_up=market.line_losses["interest_up"],
        interest_down=market.line_losses["interest_down"],
        shock=market.falls,
        loss=market.line_losses["price"],
    )


@worksheet_function(
    category=CATEGORY, default="scr", example=(example.LIFE_LOSSES,), trailing=("life_book",), shared=ROWS
)
def sf_life_scr(
    losses: LifeLossTable | None = None,
    liabilities: LiabilityTable | None = None,
    curves: ShockTable | None = None,
    supplements: Supplements = NO_SUPPLEMENTS,
    life_book: LifeBookTable | None = None,
    *,
    basis: Basis,
    measures: Measures,
) -> Result:
    """The life underwriting SCR from losses that you enter, from stressed cash flows and from the unit-linked model.

    The stresses are mortality, longevity, disability, expense, revision, lapse_up, lapse_down, mass_lapse and
    catastrophe. Under mortality, longevity, lapse and catastrophe, a block's gain does not offset another's loss.
    So enter reinsurance as a negative loss in the block that it covers: the rows of a block add up first.

    Parameters
    ----------
    losses: risk and loss, a row for each block of policies, and what discretionary benefits have absorbed.
    liabilities: Cash flows: time, amount and block, and under the name of each stress the amount after it. Leave a
        block blank under a stress that does not touch it. Flows of the business discretionary move only the net charge.
    {curves}
    life_book: The output of SF_LIFE_BOOK, whose losses under the life stresses are added.

    Tables
    ------
    {sub_modules}
    stresses: risk, gross and net for each of the nine stresses.
    losses: risk, loss, absorbed and block: every loss that was computed or entered.

    Columns
    -------
    {module_columns}
    loss [Loss; amount], absorbed [Absorbed by discretionary benefits; amount], block [Block of policies; text]

    Summary
    -------
    scr [Life underwriting SCR; amount]: The life SCR, gross of loss absorption by technical provisions.
    net_scr [Net life underwriting SCR; amount]: Net of it.
    mortality [Mortality risk; amount], longevity [Longevity risk; amount],
        disability [Disability and morbidity risk; amount], expense [Expense risk; amount],
        revision [Revision risk; amount], lapse [Lapse risk; amount], catastrophe [Catastrophe risk; amount]: The gross
        charges.
    {diversification}
    lapse_scenario [Lapse stress that binds; text]: The lapse stress that binds.
    """
    discounting = basis.discounting(curves, supplements.foreign_curves, measures)
    rows = cash_flow_losses(to_liabilities(liabilities), discounting) + to_life_losses(losses, supplements.unit_linked)
    if life_book is not None:
        rows += life_book_losses(life_book, basis.regime, basis.use_va)
    if not rows:
        raise InputError("there is no loss. Give losses, liabilities with a column for each stress, or unit_linked.")
    life = life_risk(rows, basis.regime)
    stresses = [(risk, stress.gross, stress.net) for risk, stress in life.stresses.items()]
    return Result(
        {
            "scr": life.gross.scr,
            "net_scr": life.net.scr,
            **dict(zip(life.gross.names, life.gross.charges, strict=True)),
            "diversification": life.gross.diversification,
            "lapse_scenario": life.lapse_scenario,
        },
        {
            "modules": module_table(life.gross, life.net),
            "stresses": Table.from_rows(("risk", "gross", "net"), stresses),
            "losses": Table.from_rows(rows[0]._fields, rows),
        },
        offset_doubts(rows),
    )
