"""The Smith-Wilson curve, its calibration vector and its hedge."""

from typing import Annotated

import numpy as np

from xlsolv.curves import Convergence, SmithWilsonCurve, SmithWilsonFit, fit_smith_wilson
from xlsolv.curves.alpha import MIN_ALPHA, TOLERANCE
from xlsolv.curves.instruments import Instruments
from xlsolv.curves.smith_wilson import Kernel
from xlsolv.errors import InputError
from xlsolv.functions import Result, Table, worksheet_function
from xlsolv.inputs import NUMBER, Columns, Field, Number, Records, Spread

from .doubts import forward_doubt, parameter_doubts
from .quoting import AnyQuoting
from .tables import (
    CURVE_ROWS,
    MATURITY,
    MAX_CURVE_ROWS,
    PRICE,
    QUOTED_RATE,
    WEIGHT,
    Alpha,
    CashFlows,
    Point,
    QuoteColumns,
    Terms,
    Ufr,
    curve_table,
    intensity_table,
    mislabelled_quotes,
    table_maturities,
)

# A weight is accepted and left unused, so that one table of quotes serves both regimes.
Quotes = Annotated[Records, QuoteColumns(MATURITY, QUOTED_RATE, PRICE, WEIGHT)]
CalibrationVector = Annotated[Records, Columns(MATURITY, Field("qb", NUMBER), max_rows=MAX_CURVE_ROWS)]
Tolerance = Annotated[float, Number("a tolerance", low=1e-8, high=0.01, unit="decimal")]


class SmithWilsonMethod(AnyQuoting):
    """How a Smith-Wilson curve is fitted to quotes.

    Parameters
    ----------
    llp: The last liquid point; longer quotes are left out. Default: the longest quote.
    convergence_period: Years from the last liquid point to the convergence point: 10 for the Swedish krona.
    convergence_point: The maturity at which the curve has converged. Default: 40 years past the last liquid point, and
        at least 60.
    alpha: A fixed speed of convergence, in place of the search; it also holds for the curve with VA.
    min_alpha: Where the search starts.
    tolerance: The largest gap allowed at the convergence point.
    kernel: With ou, the Ornstein-Uhlenbeck kernel, whose hedges are long only. It is not EIOPA's method.
    """

    llp: Point | None = None
    convergence_period: Point | None = None
    convergence_point: Point | None = None
    alpha: Alpha | None = None
    min_alpha: Alpha = MIN_ALPHA
    tolerance: Tolerance = TOLERANCE
    kernel: Kernel = "wilson"

    def fit(self, quotes: Records, ufr: float, cra: float) -> tuple[Instruments, SmithWilsonFit]:
        """The liquid instruments after the CRA, and the basic curve through them."""
        last = self.last_liquid_point(quotes)
        instruments = self.instruments(quotes, cra, quotes["maturity"] <= last)
        point = self.convergence_point
        if self.convergence_period is not None:
            if point not in (None, last + self.convergence_period):
                raise InputError(
                    "options: convergence_period and convergence_point contradict each other. Give only one."
                )
            point = last + self.convergence_period
        convergence = Convergence(point, self.alpha, self.min_alpha, self.tolerance, self.kernel)
        return instruments, fit_smith_wilson(instruments, ufr, convergence)

    def doubts(self, quotes: Records, fit: SmithWilsonFit) -> list[str]:
        liquid = np.where(quotes["maturity"] <= self.last_liquid_point(quotes), quotes["maturity"], 0.0)
        forwards = forward_doubt(fit.curve, liquid, quotes)
        return [mislabelled_quotes(quotes, self.instrument, self.compounding), _convergence_doubt(fit), forwards]

    def last_liquid_point(self, quotes: Records) -> float:
        if self.llp is None:
            return float(quotes["maturity"].max())
        if self.llp not in quotes["maturity"]:
            raise InputError(
                f"options (llp): there is no quote at {self.llp:g} years. Add it, or choose a quoted maturity."
            )
        return self.llp


_SWAPS = [["maturity", "rate"], [1, 0.02176], [2, 0.022621], [5, 0.02569], [10, 0.02927], [20, 0.03233]]


@worksheet_function(category="Curves", example=(_SWAPS, 0.033, 0.001), shared=CURVE_ROWS)
def sw_curve(
    quotes: Quotes,
    ufr: Ufr,
    cra: Spread = 0.0,
    va: Spread = 0.0,
    *,
    method: SmithWilsonMethod,
    maturities: Terms | None = None,
) -> Result:
    """The risk-free curve by Smith-Wilson, as EIOPA computes it under the current rules.

    The CRA is taken off the quotes, and alpha is the smallest six-decimal value that brings the forward rate within
    1 bp of the UFR at the convergence point. A VA is added to the unrounded spot rates up to the last liquid point,
    and the curve is fitted again with a new alpha. Rates are not rounded; EIOPA publishes five decimals.

    Parameters
    ----------
    quotes: Maturities and market rates before the CRA. Bonds: maturity, coupon rate and price, per 100 or per 1.
    ufr: The ultimate forward rate, annually compounded, such as 3.3%.
    cra: The credit risk adjustment, such as 0.001 or 10bp.
    va: The volatility adjustment, such as 0.0014 or 14bp.
    maturities: The rows of the tables, such as "6M 1Y 18M". Default: 1 to 150 years.

    Tables
    ------
    {tables}
    qb: The calibration vector by maturity, as EIOPA publishes it and SW_FROM_QB takes it.
    repricing: maturity, price and model_price of each instrument after the CRA, on the curve without VA.

    Columns
    -------
    {columns}
    qb [Calibration vector; precise], price [Market price; precise], model_price [Price on the curve; precise]

    Summary
    -------
    alpha [Speed of convergence (alpha); precise]: The speed of convergence of the curve shown.
    basic_alpha [Alpha without the VA; precise]: That of the curve without VA.
    {given}
    llp [Last liquid point (years); general]
    convergence_point [Convergence point (years); general]
    gap [Gap to the UFR; scientific]: Distance of the forward intensity from ln(1 + UFR) at the convergence point.
    """
    rows = table_maturities(maturities)
    instruments, basic = method.fit(quotes, ufr, cra)
    fit = basic.with_va(va)
    curve = fit.curve
    return Result(
        {
            "alpha": curve.alpha,
            "basic_alpha": basic.curve.alpha,
            "ufr": ufr,
            "cra": cra,
            "va": va,
            "llp": method.last_liquid_point(quotes),
            "convergence_point": fit.convergence_point,
            "gap": lambda: fit.gap,
        },
        {
            "curve": curve_table(curve, rows),
            "intensities": lambda: intensity_table(curve, rows),
            "qb": lambda: Table(maturity=curve.times, qb=curve.qb),
            "repricing": lambda: Table(
                maturity=instruments.maturities, price=instruments.prices, model_price=instruments.values(basic.curve)
            ),
        },
        [*method.doubts(quotes, fit), *parameter_doubts(ufr, cra, va)],
    )


@worksheet_function(
    category="Curves",
    example=([["maturity", "qb"], [1, 0.9], [2, -0.2]], 0.033, 0.1, "6M 1Y 18M 30Y"),
    shared=CURVE_ROWS,
)
def sw_from_qb(
    qb: CalibrationVector, ufr: Ufr, alpha: Alpha, maturities: Terms | None = None, *, kernel: Kernel = "wilson"
) -> Result:
    """A Smith-Wilson curve at any maturities, without interpolation or rounding, from its calibration vector.

    Parameters
    ----------
    qb: Maturities and calibration vector: the output qb of SW_CURVE, or EIOPA_QB.
    ufr: The curve's ultimate forward rate.
    alpha: The curve's speed of convergence.
    maturities: The rows of the tables, rising. Default: 1 to 150 years.
    kernel: The kernel with which the vector was fitted.

    Tables
    ------
    {tables}

    Columns
    -------
    {columns}
    """
    order = np.argsort(qb["maturity"])
    curve = SmithWilsonCurve(qb["maturity"][order], qb["qb"][order], ufr, alpha, kernel)
    rows = table_maturities(maturities)
    return Result(
        {},
        {"curve": curve_table(curve, rows), "intensities": lambda: intensity_table(curve, rows)},
        [forward_doubt(curve, curve.times), *parameter_doubts(ufr)],
    )


@worksheet_function(category="Curves", example=(_SWAPS, 0.033, [["time", "amount"], [15, 100], [30, 100]], 0.001))
def sw_hedge(
    quotes: Quotes,
    ufr: Ufr,
    cash_flows: CashFlows,
    cra: Spread = 0.0,
    *,
    method: SmithWilsonMethod,
) -> Result:
    """The holdings of the quoted instruments, and of cash, that replicate cash flows on the basic Smith-Wilson curve.

    While alpha and the UFR stay as they are, the portfolio has the value of the cash flows whatever the instruments'
    prices become. A swap counts as its fixed leg with the nominal: a bond priced at par.

    Parameters
    ----------
    quotes, ufr, cra: As in SW_CURVE.
    cash_flows: Times in years and amounts.

    Tables
    ------
    hedge: maturity, nominal, price and value of each holding; the first row, at maturity 0, is cash.

    Columns
    -------
    nominal [Nominal; small_amount], price [Price per 1 of nominal; precise], value [Market value; small_amount]

    Summary
    -------
    pv [Present value of the cash flows; small_amount]
    cash [Cash holding; small_amount]
    gross_value [Gross value of the hedge; small_amount]: The sum of the instruments' values without their signs; far
        above pv when longs and shorts alternate.
    alpha [Speed of convergence (alpha); precise]
    """
    instruments, fit = method.fit(quotes, ufr, cra)
    hedge = fit.hedge(cash_flows["time"], cash_flows["amount"])
    nominals, prices = np.append(hedge.cash, hedge.nominals), np.append(1.0, instruments.prices)
    return Result(
        {
            "pv": cash_flows["amount"] @ fit.curve.discount(cash_flows["time"]),
            "cash": hedge.cash,
            "gross_value": float(np.abs(hedge.nominals) @ instruments.prices),
            "alpha": fit.curve.alpha,
        },
        {
            "hedge": Table(
                maturity=np.append(0.0, instruments.maturities), nominal=nominals, price=prices, value=nominals * prices
            )
        },
        [*method.doubts(quotes, fit), *parameter_doubts(ufr, cra)],
    )


def _convergence_doubt(fit: SmithWilsonFit) -> str:
    if fit.convergence.alpha is None or fit.gap <= fit.convergence.tolerance:
        return ""
    return (
        f"With this alpha the forward rate is {fit.gap * 1e4:.2f} bp from the UFR at the convergence point. Leave "
        "alpha out to use EIOPA's rule."
    )
