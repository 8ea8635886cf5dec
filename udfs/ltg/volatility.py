"""The volatility adjustment, from a reference portfolio or from published spreads."""

from typing import Annotated

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.curves import Curve
from xlsolv.curves.base import round_to_basis_points
from xlsolv.errors import InputError, NumericalError
from xlsolv.functions import Group, Missing, Result, Table, worksheet_function
from xlsolv.inputs import NON_NEGATIVE, RATE, TEXT, Choice, Columns, Field, Fraction, Number, Records, Spread
from xlsolv.ltg import (
    ModelBonds,
    PortfolioSpread,
    VaRegime,
    corporate_spread,
    current_va,
    government_spread,
    own_portfolio_factor,
    portfolio_spread,
    reformed_va,
    sensitivity_ratio,
    spread_based_correction,
)
from xlsolv.ltg.volatility import APPLICATION_RATIOS, COUNTRY_TRIGGER
from xlsolv.results import Figure

from ..curves.doubts import parameter_doubts
from ..curves.tables import POSITIVE_TERM, CurveTable
from .doubts import bond_doubts, sensitivity_doubts

CATEGORY = "Long-term guarantees"
MAX_MODEL_BONDS = 100_000
# Weights whose sum lies in this range count as summing to 1: EIOPA rounds each to a whole percent.
_WHOLE = 0.97, 1.03

_CLASS = Choice(("eea_government", "other_government", "corporate"))
ReferencePortfolio = Annotated[
    Records,
    Columns(
        Field("class", _CLASS, ("asset_class", "type")),
        Field("weight", Number("a share of all assets", low=0.0, high=1.0, unit="decimal"), follows_title=False),
        Field("duration", POSITIVE_TERM),
        Field("yield", RATE, ("market_yield",)),
        Field("risk_free", RATE, ("risk_free_rate", "rfr"), required=False),
        Field("ltas", RATE, required=False),
        Field("fs", RATE, ("fundamental_spread",), required=False),
        Field("issuer", TEXT, ("name",), required=False),
        Field("cash_flow", NON_NEGATIVE, required=False),
        max_rows=MAX_MODEL_BONDS,
    ),
]

_PORTFOLIO = [
    ["class", "weight", "duration", "yield", "risk_free", "ltas", "fs"],
    ["eea_government", 0.25, 9, 0.033, 0.028, 0.004, None],
    ["corporate", 0.38, 5, 0.034, 0.025, 0.011, 0.004],
]

_ROWS = {
    "va": """
        va [Volatility adjustment; rate]: The volatility adjustment, rounded to whole basis points.
        va_unrounded [Volatility adjustment before rounding; rate]
        currency_part [Currency component; rate], country_part [Country component; rate]: Its two parts; the second is
            the macro VA in 2027 and in the opinion.
        rcs [Risk-corrected currency spread; rate], country_rcs [Risk-corrected country spread; rate]: The
            risk-corrected spreads; outside today's rules, per unit of debt.
        country_excess [Excess of the country spread; rate]: The country's spread above 2 times the currency's (today),
            or 1.3 times.
        activation [Share of the excess that counts; percent]: The share of that excess which counts, from 0 to 1.
        application_ratio [Application ratio; percent]: 65% or 85%, times the undertaking's own ratios.
        notional_va [Notional volatility adjustment; rate]: 2027: 85% of rcs, rounded, with which VA_CSSR's values are
            to be calculated.
    """,
}


class VaRules(Group):
    """The options that turn spreads into a VA.

    Parameters
    ----------
    regime: Which rules apply; opinion_2020 is EIOPA's proposal, which did not become law.
    cssr: 2027: the undertaking's credit spread sensitivity ratio, from VA_CSSR.
    dtar: The country's ratio of debt to total assets. Default: the sum of its weights.
    own_rcs: 2027: the risk-corrected spread of the undertaking's own portfolio, if it may use that adjustment.
    ar4, ar5: The opinion's application ratios, for duration mismatch and for illiquidity.
    trigger: Today's rules: the country spread above which the country part applies; 100 bp until 2019.
    """

    regime: VaRegime = "current"
    cssr: Fraction | None = None
    dtar: Fraction | None = None
    own_rcs: Spread | None = None
    ar4: Fraction | None = None
    ar5: Fraction | None = None
    trigger: Spread = COUNTRY_TRIGGER

    @property
    def own_ratio(self) -> float:
        ratios = {"current": (), "2027": (self.cssr,), "opinion_2020": (self.ar4, self.ar5)}[self.regime]
        return float(np.prod([ratio for ratio in ratios if ratio is not None]))

    def doubts(self) -> list[str]:
        needed = {"current": (), "2027": ("cssr",), "opinion_2020": ("ar4", "ar5")}[self.regime]
        allowed = {"current": (), "2027": ("cssr", "dtar", "own_rcs"), "opinion_2020": ("ar4", "ar5", "dtar")}
        given = [name for name in ("cssr", "dtar", "own_rcs", "ar4", "ar5") if getattr(self, name) is not None]
        return [f"{name} was not given, and is taken as 100%." for name in needed if name not in given] + [
            f"{name} has no effect under regime={self.regime}." for name in given if name not in allowed[self.regime]
        ]


@worksheet_function(category=CATEGORY, default="va", example=(_PORTFOLIO,), shared=_ROWS)
def volatility_adjustment(
    portfolio: ReferencePortfolio,
    country_portfolio: ReferencePortfolio | None = None,
    curve: CurveTable | None = None,
    *,
    rules: VaRules,
) -> Result:
    """The volatility adjustment from a reference portfolio: today's, that of 2027, or EIOPA's 2020 proposal.

    A model bond's class is eea_government, other_government or corporate, and its weight is its share of all reference
    assets. Today its risk correction is fs, the fundamental spread; where that is blank, 30% or 35% of ltas, the
    long-term average spread. The other forms need ltas. In 2027 a column cash_flow can hold frozen cash flows.

    Parameters
    ----------
    portfolio: The currency's model bonds: class, weight, duration, yield, risk_free, ltas and fs.
    country_portfolio: The country's, for the country or macro part. In 2027, for euro countries only.
    curve: The basic curve, which supplies each risk_free rate that is not given.

    Tables
    ------
    classes: For each portfolio and class: weight, the three internal rates of return, spread and risk_correction.
    bonds: For each model bond: its inputs, spread and risk_correction.

    Columns
    -------
    portfolio [Portfolio; text], class [Asset class; text], issuer [Issuer; text], weight [Weight; percent]
    duration [Duration (years); small_amount], yield [Market yield; rate], risk_free [Risk-free rate; rate]
    market_rate [Effective market yield; rate], risk_free_rate [Effective risk-free rate; rate]
    corrected_rate [Effective yield after the risk correction; rate], spread [Spread; rate]
    risk_correction [Risk correction; rate]

    Summary
    -------
    {va}
    spread [Currency spread; rate], risk_correction [Currency risk correction; rate],
        debt_share [Share of debt in the currency's portfolio; percent]: Of the currency's portfolio.
    country_spread [Country spread; rate], country_risk_correction [Country risk correction; rate],
        country_debt_share [Share of debt in the country's portfolio; percent]: Of the country's.
    """
    regime = rules.regime
    given = {"currency": portfolio} | ({} if country_portfolio is None else {"country": country_portfolio})
    doubts: list[str] = []
    bonds = {name: _model_bonds(records, curve, regime, doubts) for name, records in given.items()}
    doubts += [doubt for name, held in bonds.items() for doubt in bond_doubts(given[name], held)]
    spreads = {name: portfolio_spread(held, regime) for name, held in bonds.items()}
    country = spreads.get("country")
    # Weights that sum to 1 are shares of debt, and say nothing of its share in all assets.
    debt_share = country.debt_share if country and country.debt_share < _WHOLE[0] else None
    figures = _figures(spreads["currency"].rcs, country.rcs if country else None, rules, debt_share)
    if regime == "current" and spreads["currency"].debt_share > _WHOLE[0]:
        doubts.append(
            "The weights sum to 1, but today's rules take shares of all assets, equity and property included. Check "
            "that each weight is a share of the whole reference portfolio."
        )
    for prefix, part in (("", spreads["currency"]), ("country_", country)):
        for name in ("spread", "risk_correction", "debt_share"):
            figures[prefix + name] = getattr(part, name) if part else Missing("no country_portfolio was given.")
    tables = {"classes": _class_table(spreads), "bonds": _bond_table(given, bonds)}
    return Result(figures, tables, doubts + rules.doubts() + _size_doubts(figures))


@worksheet_function(
    category=CATEGORY, default="va", example=("50bp", "120bp", None, "regime=2027; cssr=0.8; dtar=0.7"), shared=_ROWS
)
def va_from_spreads(
    rcs: Spread,
    country_rcs: Spread | None = None,
    *,
    rules: VaRules,
) -> Result:
    """The volatility adjustment from risk-corrected spreads, such as those that EIOPA publishes monthly from 2027.

    Parameters
    ----------
    rcs: The currency's risk-corrected spread; outside today's rules, per unit of debt.
    country_rcs: The country's, for the country or macro part. In 2027, for euro countries only.
    dtar: The country's ratio of debt to total assets, which the macro part needs.

    Summary
    -------
    {va}
    """
    figures = _figures(rcs, country_rcs, rules)
    return Result(figures, {}, rules.doubts() + _size_doubts(figures))


@worksheet_function(category=CATEGORY, default="cssr", example=(1000, 970, 900, 860, "43bp"))
def va_cssr(
    assets: float, assets_with_va: float, best_estimate: float, best_estimate_with_va: float, notional_va: Spread
) -> Result:
    """The credit spread sensitivity ratio of 2027: how far the assets follow the liabilities when spreads move.

    Value both on the basic curve, and on FSP_CURVE with the notional VA of VOLATILITY_ADJUSTMENT.

    Parameters
    ----------
    assets: The value of the fixed-income assets.
    assets_with_va: Their value on the curve with the notional VA.
    best_estimate: The best estimate on the basic curve.
    best_estimate_with_va: That on the curve with the notional VA.
    notional_va: 85% of the currency's risk-corrected spread.

    Summary
    -------
    cssr [Credit spread sensitivity ratio; percent]: The ratio, from 0 to 1; it is 1 if the best estimate does not fall
        as the VA rises.
    asset_sensitivity [Sensitivity of the assets; amount],
        liability_sensitivity [Sensitivity of the best estimate; amount]: The fall in value per unit of notional VA.
    """
    if notional_va == 0:
        raise NumericalError("the notional VA is zero, so the ratio is undefined. The currency's VA is then zero too.")
    of_assets = (assets - assets_with_va) / notional_va
    of_liabilities = (best_estimate - best_estimate_with_va) / notional_va
    return Result(
        {
            "cssr": sensitivity_ratio(of_assets, of_liabilities),
            "asset_sensitivity": of_assets,
            "liability_sensitivity": of_liabilities,
        },
        {},
        [*sensitivity_doubts(assets, of_assets, best_estimate, of_liabilities), *parameter_doubts(va=notional_va)],
    )


def _size_doubts(figures: dict[str, Figure]) -> list[str]:
    va = figures["va"]
    assert isinstance(va, float)
    return parameter_doubts(va=va)


def _figures(
    rcs: float, country_rcs: float | None, rules: VaRules, debt_share: float | None = None
) -> dict[str, Figure]:
    ratio, dtar = rules.own_ratio, debt_share if rules.dtar is None else rules.dtar
    if rules.regime == "2027" and rules.own_rcs is not None:
        if country_rcs is not None:
            raise InputError(
                "options (own_rcs): this adjustment rules out the macro VA. Leave out either own_rcs or the country."
            )
        ratio *= own_portfolio_factor(rules.own_rcs, rcs)
    if rules.regime == "current":
        va = current_va(rcs, country_rcs, rules.trigger)
    elif country_rcs is None:
        va = reformed_va(rcs, ratio)
    elif dtar is None:
        raise InputError("the macro VA needs the country's ratio of debt to total assets. Add the option dtar.")
    else:
        va = reformed_va(rcs, ratio, country_rcs, dtar)
    general = APPLICATION_RATIOS[rules.regime]
    return {
        "va": va.value,
        "va_unrounded": va.unrounded,
        "currency_part": va.currency_part,
        "country_part": va.country_part,
        "rcs": rcs,
        "country_rcs": Missing("no country was given.") if country_rcs is None else country_rcs,
        "country_excess": va.country_excess,
        "activation": va.activation,
        "application_ratio": general * ratio,
        "notional_va": round_to_basis_points(general * rcs) if rules.regime == "2027" else Missing("use regime=2027."),
    }


def _model_bonds(records: Records, curve: Curve | None, regime: VaRegime, doubts: list[str]) -> ModelBonds:
    def column(name: str) -> FloatArray:
        return records[name] if name in records else np.full(len(records), np.nan)

    def complete(values: FloatArray, remedy: str) -> FloatArray:
        if (gaps := np.isnan(values)).any():
            raise records.error(int(gaps.argmax()), remedy)
        return values

    if (total := records["weight"].sum()) > _WHOLE[1]:
        raise records.source.error(f"the weights sum to {total:.4g}. Give each bond's share of all reference assets.")
    government, eea = records["class"] != "corporate", records["class"] == "eea_government"
    risk_free, ltas, fs = column("risk_free"), column("ltas"), column("fs")
    if curve is not None:
        risk_free = np.where(np.isnan(risk_free), curve.spot(records["duration"]), risk_free)
    complete(risk_free, "there is no risk_free rate. Enter it, or give the basic curve.")
    if regime == "current":
        from_ltas = np.where(government, government_spread(ltas, eea), corporate_spread(0.0, 0.0, ltas))
        corrections = complete(np.where(np.isnan(fs), from_ltas, fs), "there is neither fs nor ltas. Enter one.")
        if (np.isnan(fs) & ~government).any():
            doubts.append(
                "A corporate bond has no fs: 35% of its ltas was used, which ignores default and downgrade. Enter its "
                "fundamental spread."
            )
    else:
        complete(ltas, f"there is no ltas, which regime={regime} needs. Enter the long-term average spread.")
        corrections = spread_based_correction(records["yield"] - risk_free, ltas, eea, regime)
    frozen = None
    if regime == "2027" and not np.isnan(column("cash_flow")).all():
        frozen = complete(column("cash_flow"), "the cash_flow is blank. Enter one for every bond, or for none.")
    return ModelBonds(
        government, records["weight"], records["duration"], records["yield"], risk_free, corrections, frozen
    )


def _class_table(spreads: dict[str, PortfolioSpread]) -> Table:
    header = "portfolio class weight market_rate risk_free_rate corrected_rate spread risk_correction"
    rows = [
        (portfolio, name, part.weight, part.market, part.risk_free, part.corrected, part.spread, part.risk_correction)
        for portfolio, spread in spreads.items()
        for name, part in spread.classes.items()
    ]
    return Table.from_rows(header.split(), rows)


def _bond_table(given: dict[str, Records], bonds: dict[str, ModelBonds]) -> Table:
    header = "portfolio issuer class weight duration yield risk_free spread risk_correction"
    rows: list[tuple[object, ...]] = []
    for name, held in bonds.items():
        records = given[name]
        issuers = records["issuer"] if "issuer" in records else [None] * len(records)
        figures = (held.weights, held.durations, held.yields, held.risk_free, held.yields - held.risk_free)
        corrections = np.maximum(held.risk_corrections, 0.0)
        rows += [(name, *row) for row in zip(issuers, records["class"], *figures, corrections, strict=True)]
    return Table.from_rows(header.split(), rows)
