"""The risk-neutral market fitted to option quotes, and its swaption prices."""

from dataclasses import asdict
from typing import Annotated, Literal

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError
from xlsolv.esg import Market, StepVol, Swaptions, calibrate_rates, implied_vols
from xlsolv.esg.calibration import RateModel, RatesFit
from xlsolv.esg.samples import EXAMPLE_CURVE, EXAMPLE_MARKET, EXAMPLE_VOLS
from xlsolv.esg.validation import SHAPE_TOLERANCE
from xlsolv.functions import DEFAULT_SEED, Group, Missing, Result, Table, worksheet_function
from xlsolv.inputs import RATE, SPREAD, Date, Seed, Vector
from xlsolv.results import with_gaps

from ..curves.tables import CurveTable
from .market import INCOME, INDEX_CORRELATION, INDEX_VOL, INDEX_VOL_NAMES, MarketTable, vol_as_cell
from .quotes import EquityVols, VolUnit, as_matrix, fitted_vol, refuse_past_the_curve
from .swaption_range import SWAP_TERM, SwaptionVols

CATEGORY = "Risk-neutral scenarios"
MAX_SWAPTIONS = 10_000
ROWS = {
    "curve": "curve: The output of SW_CURVE, FSP_CURVE or EIOPA_CURVE, or maturities and spot rates.",
    "market": """
        market: The summary of ESG_CALIBRATE, or the same names and values typed in. Only a and sigma are needed;
            the rest then has the defaults of ESG_CALIBRATE.
    """,
    "terms": "expiry [Expiry (years); general], tenor [Tenor (years); general]",
}
_ONE_FACTOR = Missing("Hull-White has one factor.")
_Correlation = Annotated[float, INDEX_CORRELATION]
_Terms = Annotated[FloatArray, Vector(SWAP_TERM)]


class IndexAssumptions(Group):
    """What no quote gives.

    Parameters
    ----------
    equity_vol: The volatility of equity's return over the short rate, if there are no equity_vols. Default: 20%.
    equity_correlation: The correlation of equity with the random changes of the short rate.
    property_vol: The same for property, if equity_vols has no column property_vol. Default: 11%.
    dividend_yield: The continuous dividend yield of equity. It is part of the total return.
    rental_yield: The same for property.
    equity_property_correlation: The correlation of equity with property.
    property_correlation: The same for property with the short rate. Default: the product of the other two.
    """

    equity_vol: Annotated[float, INDEX_VOL] | None = None
    equity_correlation: _Correlation = Market.equity_correlation
    property_vol: Annotated[float, INDEX_VOL] | None = None
    dividend_yield: Annotated[float, INCOME] = Market.dividend_yield
    rental_yield: Annotated[float, INCOME] = Market.rental_yield
    equity_property_correlation: _Correlation = Market.equity_property_correlation
    property_correlation: _Correlation | None = None

    def market(self, fit: RatesFit) -> Market:
        given = {name: value for name, value in asdict(self).items() if value is not None}
        given |= {name: StepVol((given[name],)) for name in INDEX_VOL_NAMES if name in given}
        try:
            return Market(fit.rates, **given)
        except InputError as error:
            raise InputError(f"options (property_correlation): {error}") from None


@worksheet_function(category=CATEGORY, default="summary", example=(EXAMPLE_CURVE, EXAMPLE_VOLS), shared=ROWS)
def esg_calibrate(
    curve: CurveTable,
    swaption_vols: SwaptionVols,
    equity_vols: EquityVols | None = None,
    *,
    model: RateModel = "g2",
    quoting: VolUnit,
    indices: IndexAssumptions,
    valuation_date: Date | None = None,
    seed: Seed = DEFAULT_SEED,
) -> Result:
    """Fits risk-neutral interest rates (G2++ or Hull-White) to swaption vols, and equity to its implied vols.

    The summary is the market that the other ESG functions take. The model reprices the curve exactly, and the
    swaptions by least squares on their vols. No starting values are needed.

    Parameters
    ----------
    {curve}
    swaption_vols: Normal vols at the money, in bp or as decimals, with expiries down and tenors across. Gaps are
        allowed. A second matrix below it, headed weights, weights the squared errors; a blank weight is 1.
    equity_vols: Columns expiry and vol: Black's implied vols at the money. Each is met exactly. One number stands for
        the expiries of 1 to 10 years. A third column property_vol gives the same for property, and may have gaps.
    model: g2 has two factors of interest rates, and hull_white has one.
    valuation_date: Needed only where the expiries of equity_vols are dates.
    seed: The seed of the starting points of the search.

    Tables
    ------
    errors: The model's vol less the quote, in bp, with expiries down and tenors across.
    fit: For each quote its expiry, tenor, quote_bp, the model's vol_bp, error_bp and weight.
    equity: For each equity quote its expiry, the quote, the model's implied_vol, and the equity_vol until that expiry.
    property: The same for property.

    Columns
    -------
    {terms}
    errors.* [Error (bp); small_amount], errors.expiry [Expiry (years); general]
    quote_bp [Quote; bp], vol_bp [Model; bp], error_bp [Error; bp], weight [Weight; general]
    quote [Quote; percent], implied_vol [Model; percent], equity.equity_vol [Volatility until then; percent]
    property.property_vol [Volatility until then; percent]

    Summary
    -------
    a [Mean reversion of the first factor; number]: Per year. The first factor is the faster one.
    sigma [Volatility of the first factor; rate]
    b [Mean reversion of the second factor; number], eta [Volatility of the second factor; rate],
        rho [Correlation of the factors; number]: Blank for Hull-White.
    equity_vol [Volatility of equity; percent]: Of its return over the short rate. After a fit to several expiries,
        text that gives each period's end and volatility; the last holds for ever.
    equity_correlation [Correlation of equity with the short rate; number]
    property_vol [Volatility of property; percent]: In the same form.
    dividend_yield [Dividend yield; percent], rental_yield [Rental yield; percent]
    equity_property_correlation [Correlation of equity with property; number]
    property_correlation [Correlation of property with the short rate; number]
    rmse_bp [Root mean square error; bp]: Of the swaption vols, with their weights.
    max_error_bp [Largest error; bp]: Among the quotes with a weight.
    swaptions [Swaptions fitted; count]
    model [Model; text]: g2 or hull_white.
    """
    quotes, doubt = quoting.quotes(swaption_vols, curve)
    fit = calibrate_rates(quotes, model, seed)
    market, swaptions = indices.market(fit), quotes.swaptions
    vols = dict(zip(INDEX_VOL_NAMES, market.index_vols, strict=True))
    fits: dict[str, Table | Missing] = {}
    for index, column, correlation in zip(
        ("equity", "property"), ("vol", "property_vol"), market.correlations[0, 1:], strict=True
    ):
        name, fits[index] = f"{index}_vol", Missing(f"no implied vols of {index} were given in equity_vols.")
        if equity_vols is None or column not in equity_vols or np.isnan(equity_vols[column]).all():
            continue
        if getattr(indices, name) is not None:
            raise InputError(f"options: {name} is fitted to equity_vols. Leave one of the two out.")
        vols[name], expiries, quoted = fitted_vol(fit.rates, correlation, equity_vols, index, valuation_date)
        implied = implied_vols(fit.rates, vols[name], correlation, expiries)
        fits[index] = Table({"expiry": expiries, "quote": quoted, "implied_vol": implied, name: vols[name].vols})
    assumed = equity_vols is None and indices.equity_vol is None
    return Result(
        {
            **asdict(fit.rates),
            **(dict.fromkeys(("b", "eta", "rho"), _ONE_FACTOR) if model == "hull_white" else {}),
            **asdict(indices),
            **{name: vol_as_cell(vol) for name, vol in vols.items()},
            "property_correlation": market.correlations[0, 2],
            "rmse_bp": 1e4 * fit.rmse,
            "max_error_bp": 1e4 * np.abs(fit.errors[quotes.weights > 0]).max(),
            "swaptions": int(np.count_nonzero(quotes.weights)),
            "model": model,
        },
        {
            "errors": as_matrix(swaptions, 1e4 * fit.errors),
            "fit": Table(
                expiry=swaptions.expiries,
                tenor=swaptions.tenors,
                quote_bp=1e4 * quotes.vols,
                vol_bp=1e4 * fit.vols,
                error_bp=1e4 * fit.errors,
                weight=quotes.weights,
            ),
            **fits,
        },
        [
            doubt,
            *_fit_doubts(fit),
            f"Without equity_vols, equity_vol {Market.equity_vol.vols[0]:.0%} is assumed." * assumed,
        ],
    )


def _fit_doubts(fit: RatesFit) -> list[str]:
    doubts = []
    if ends := fit.on_bounds:
        listed = ", ".join(f"{name} = {end:g}" for name, end in ends.items())
        doubts.append(
            f"On a bound: {listed}. The model cannot take the shape of these quotes, and its parameters may jump from "
            "one date to the next."
        )
    if "rho" in ends:
        doubts.append("One source of randomness then drives all rates; model=hull_white may fit almost as well.")
    if (share := fit.rmse / np.average(fit.quotes.vols, weights=fit.quotes.weights)) > SHAPE_TOLERANCE:
        remedy = "use model=g2" if fit.model == "hull_white" else "weight the quotes that matter"
        doubts.append(
            f"The fit is poor: its error is {share:.0%} of the mean quote. See the output errors, or {remedy}."
        )
    return doubts


@worksheet_function(category=CATEGORY, example=(EXAMPLE_CURVE, EXAMPLE_MARKET, [[1, 5, 10]], [[5, 10]]), shared=ROWS)
def esg_swaptions(
    curve: CurveTable,
    market: MarketTable,
    expiries: _Terms,
    tenors: _Terms,
    *,
    strike: Annotated[float, RATE] | None = None,
    offset: Annotated[float, SPREAD] | None = None,
    side: Literal["payer", "receiver"] = "payer",
) -> Result:
    """The prices and normal vols of European swaptions in a risk-neutral market, at or away from the money.

    One curve gives both the discount factors and the forward rates. The fixed leg is annual, and the nominal is 1.

    Parameters
    ----------
    {curve}
    {market}
    expiries: Terms of the options, in years.
    tenors: Terms of the swaps, in years. Each expiry is priced with each tenor.
    strike: One fixed rate for all. Default: each swap's forward rate, which is at the money.
    offset: Added to each forward rate to give the strike, as in offset=-100bp.
    side: The right to pay the fixed rate, or to receive it.

    Tables
    ------
    prices: expiry, tenor, strike, price and vol_bp, expiry by expiry. The vol is blank where the option is too far
        from the money to have one.
    vols: The same vols in bp, with expiries down and tenors across.

    Columns
    -------
    {terms}
    strike [Strike; rate], price [Price; precise], vol_bp [Normal vol; bp]
    vols.* [Normal vol (bp); small_amount], vols.expiry [Expiry (years); general]

    Summary
    -------
    first_price [Price of the first swaption; precise], first_vol_bp [Normal vol of the first swaption; bp]
    """
    if strike is not None and offset is not None:
        raise InputError("options: strike and offset both set the strike. Keep only one.")
    if (count := len(expiries) * len(tenors)) > MAX_SWAPTIONS:
        raise InputError(f"{count:,} swaptions are past the limit of {MAX_SWAPTIONS:,}. List fewer expiries or tenors.")
    places = [f"expiries, value {i + 1}, and tenors, value {j + 1}" for i, j in np.ndindex(len(expiries), len(tenors))]
    terms = expiries.repeat(len(tenors)), np.tile(tenors, len(expiries))
    refuse_past_the_curve(curve, *terms, places)
    swaptions = Swaptions.on(curve, *terms)
    strikes = swaptions.forward + (offset or 0.0) if strike is None else np.full(count, strike)
    time_values = swaptions.time_values(market.rates, strikes)
    gain = swaptions.annuity * (swaptions.forward - strikes) * (1 if side == "payer" else -1)
    prices, vols = time_values + np.maximum(gain, 0.0), 1e4 * swaptions.normal_vols(time_values, strikes)
    first_vol = Missing("the swaption is too far from the money.") if np.isnan(vols[0]) else vols[0]
    return Result(
        {"first_price": prices[0], "first_vol_bp": first_vol},
        {
            "prices": Table(expiry=terms[0], tenor=terms[1], strike=strikes, price=prices, vol_bp=with_gaps(vols)),
            "vols": as_matrix(swaptions, vols),
        },
    )
