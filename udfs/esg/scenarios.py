"""The options of a risk-neutral scenario set, and its validation."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Annotated, Any

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.esg import SetDesign, Swaptions, validate_set
from xlsolv.esg.measurements import BOND_MATURITIES, CORRELATION_NAMES, YIELD_MATURITIES
from xlsolv.esg.samples import EXAMPLE_CURVE, EXAMPLE_MARKET, EXAMPLE_VOLS
from xlsolv.esg.sampling import Sampling
from xlsolv.esg.swaptions import BENCHMARKS, low_vol_doubt
from xlsolv.esg.validation import LEVEL_TOLERANCE, MARTINGALE_TOLERANCE, SHAPE_TOLERANCE, Comparison, Validation
from xlsolv.functions import DEFAULT_SEED, Group, Missing, Result, Table, worksheet_function
from xlsolv.inputs import Fraction, Integer, Seed
from xlsolv.results import Figure, with_gaps

from ..curves.tables import CurveTable, past_the_curve
from ..models.rows import PERCENTILE_NAMES, percentile_columns
from .calibration import CATEGORY, ROWS
from .market import MarketTable, SheetMarket
from .quotes import VolUnit
from .swaption_range import SwaptionVols

_FANS = ("rate_1y", "rate_10y", "equity", "property")
_NO_QUOTES = Missing("no swaption_vols were given.")
SET_ROWS = ROWS | {"corrected": "corrected [Martingale correction made; flag]"}
_OFTEN_EXTREME = 0.2
_SMALL_ERROR = 0.02


class SetOptions(Group):
    """Which set is drawn. With the same options, ESG_VALIDATE tests the same set that ESG_EXPORT writes.

    Parameters
    ----------
    paths: Number of scenarios, in antithetic pairs.
    years: The horizon.
    steps_per_year: Dates in each year. Every step is exact, so more do not make the set more accurate.
    sampling: With balanced, the random numbers of each thousand paths also have the right variances and covariances.
        With antithetic, the pairs are independent.
    seed: The seed of the random numbers.
    correction: Whether the martingale correction is made: the least change of the random numbers with which each
        thousand paths reprice bonds, equity and property. Default: yes from 500 to 50,000 paths.
    """

    paths: Annotated[int, Integer(low=2, high=1_000_000)] = SetDesign.paths
    years: Annotated[int, Integer(low=1, high=150)] = SetDesign.years
    steps_per_year: Annotated[int, Integer(low=1, high=12)] = SetDesign.steps_per_year
    sampling: Sampling = SetDesign.sampling
    seed: Seed = DEFAULT_SEED
    correction: bool | None = None

    def design(self) -> SetDesign:
        return SetDesign(**asdict(self))


def _is_large(values: Mapping[str, Any]) -> bool:
    return bool(max(values["paths"], 32_000) * values["years"] * values["steps_per_year"] > 4e6)


@worksheet_function(
    category=CATEGORY,
    default="summary",
    heavy=_is_large,
    example=(EXAMPLE_CURVE, EXAMPLE_MARKET, EXAMPLE_VOLS, None, "years=10"),
    shared=SET_ROWS | {"percentiles": percentile_columns("number")},
)
def esg_validate(
    curve: CurveTable,
    market: MarketTable,
    swaption_vols: SwaptionVols | None = None,
    *,
    size: SetOptions,
    quoting: VolUnit,
    level_tolerance: Fraction = LEVEL_TOLERANCE,
    shape_tolerance: Fraction = SHAPE_TOLERANCE,
    martingale_tolerance: Fraction = MARTINGALE_TOLERANCE,
) -> Result:
    """Tests a risk-neutral scenario set: martingales, option prices and correlations, and its vols against quotes.

    Each simulated figure must lie within critical_z standard errors of its exact value. The bound allows for the number
    of tests, so that a sound set fails about one time in a hundred. The standard errors are measured on at least 32
    independent batches, and so allow for the variance reduction. These tests are made before the martingale
    correction. The columns named exported, the tests against tolerances, the rates and the fans come after it.

    Parameters
    ----------
    {curve}
    {market}
    swaption_vols: The quotes, as ESG_CALIBRATE takes them. Without them, nothing tests whether the set has the
        market's volatility.
    level_tolerance: How far the mean of the set's vols may lie from the mean quote, as a share of it.
    shape_tolerance: The same for the root mean square of their differences.
    martingale_tolerance: The largest martingale error allowed in the exported set, as a share of today's price. It
        also bounds correction_effect, and three times it bounds horizon_error.

    Tables
    ------
    martingale: For each asset and time, the mean deflated value over today's price, which should be 1. The assets
        are the deflator itself, zero bonds that then have 1, 10 and 30 years left, equity and property.
    swaptions: For each swaption the quote, the model's vol, and the vol that its simulated price implies. The last is
        blank, and the model's stands in for it, where the set does not hold the expiry.
    index_options: Black's vols of puts on equity and property that are struck at the forward: exact and simulated.
    correlations: The correlations of the random changes in each step: exact and simulated.
    rates: For the 1-year and 10-year rates at each time, the shares that are negative, below -2% and above 10%.
    fans: Percentiles of rate_1y, rate_10y, equity and property at each time, from the first 10,000 paths or so.

    Columns
    -------
    {terms}
    asset [Asset; text], ratio [Simulated / today; number], std_error [Standard error; precise]
    z [Gap in standard errors; small_amount], passed [Passed; flag]
    quote_bp [Quote; bp], model_bp [Model; bp], simulated_bp [Simulated; bp]
    std_error_bp [Standard error; small_amount]
    pair [Between; text], exact [Exact; number], simulated [Simulated; number]
    index_options.exact [Exact; rate], index_options.simulated [Simulated; rate]
    index_options.std_error [Standard error; rate]
    negative [Negative; percent], very_low [Below -2%; percent], very_high [Above 10%; percent]
    variable [Variable; text]
    exported [As exported; number], index_options.exported [As exported; rate], exported_bp [As exported; bp]
    {percentiles}

    Summary
    -------
    passed [All tests passed; flag]: The verdict.
    martingale_passed [Martingale tests passed; flag]
    options_passed [The set reprices the model's options; flag]
    correlations_passed [Correlation tests passed; flag]
    quotes_passed [The set's vols meet the quotes; flag]: Within both tolerances. Only with swaption_vols.
    tests [Figures tested; count]
    largest_z [Largest gap, in standard errors; small_amount]
    critical_z [Largest gap allowed, in standard errors; small_amount]
    level_error [Mean error against the quotes; percent], shape_error [Root mean square error against the quotes;
        percent]: As shares of the mean quote.
    rmse_bp [Root mean square error of the simulated vols; bp]: Against the quotes.
    negative_share [1-year rates that are negative; percent]: Over all years and paths.
    extreme_share [1-year rates below -2% or above 10%; percent]: Over all years and paths.
    largest_error [Largest martingale error, as exported; percent]: The largest gap, as a share of today's price.
    accurate_years [Years with every martingale error below 2%; count]
    paths [Number of scenarios; count]
    accuracy_passed [The exported set is accurate enough; flag]: By largest_error, correction_effect and
        horizon_error.
    {corrected}
    uncorrected_error [Largest martingale error before correction; percent]
    correction_effect [Effect of the correction on option prices; percent]: The root mean square of the changes, as
        shares of the exact prices.
    horizon_error [Price error of a swaption at the horizon; percent]: As exported, on a 10-year swap.
    """
    quotes, doubt = (None, "") if swaption_vols is None else quoting.quotes(swaption_vols, curve)
    design = size.design()
    tested = validate_set(curve, market, design, quotes)
    verdicts = {
        "martingale": tested.within_errors(*tested.martingales.values()),
        "options": tested.within_errors(tested.swaption_vols, tested.index_puts),
        "correlations": tested.within_errors(tested.correlations),
    }
    doubts = [doubt, *(_failure(name) for name, passed in verdicts.items() if not passed)]
    against: dict[str, Figure] = dict.fromkeys(("quotes_passed", "level_error", "shape_error", "rmse_bp"), _NO_QUOTES)
    if quotes:
        verdicts["quotes"] = tested.meets_quotes(level_tolerance, shape_tolerance)
        level, shape = tested.quote_errors()
        mean_quote = np.average(quotes.vols, weights=quotes.weights)
        against = {"level_error": level, "shape_error": shape, "rmse_bp": 1e4 * shape * mean_quote}
        doubts.append("" if verdicts["quotes"] else _missed_quotes(level, shape, level_tolerance))
    else:
        doubts += ["Without swaption_vols, no test compares the volatility of the scenarios with the market's."]
        doubts += [low_vols(curve, market)]
    negative, *extreme = tested.rate_shares[:, 0].mean(axis=1)
    if sum(extreme) > _OFTEN_EXTREME:
        doubts.append(f"{sum(extreme):.0%} of the 1-year rates are below -2% or above 10%: see the output rates.")
    errors, verdicts["accuracy"] = tested.martingale_errors, tested.is_accurate(martingale_tolerance)
    doubts.append("" if verdicts["accuracy"] else _inaccurate(tested, design, martingale_tolerance))
    gaps = np.abs(np.concatenate([each.z.ravel() for each in tested.comparisons]))
    return Result(
        {
            "passed": all(verdicts.values()),
            **against,
            **{f"{name}_passed": passed for name, passed in verdicts.items()},
            "tests": len(gaps),
            "largest_z": gaps.max(),
            "critical_z": tested.critical_z,
            "negative_share": negative,
            "extreme_share": sum(extreme),
            "largest_error": errors[-1],
            "accurate_years": int((errors < _SMALL_ERROR).sum()),
            "paths": size.paths,
            "corrected": design.is_corrected,
            "uncorrected_error": max(np.abs(each.simulated - 1).max() for each in tested.martingales.values()),
            "correction_effect": tested.correction_effect,
            "horizon_error": tested.horizon_error,
        },
        _tables(tested),
        [*doubts, *market.doubts(), past_the_curve(curve, [size.years + max(BOND_MATURITIES)])],
    )


def _failure(name: str) -> str:
    outputs = "swaptions and index_options" if name == "options" else name
    return (
        f"A test of the {name} fails: see the output {outputs}. If other seeds fail too, use more paths or fewer "
        "years: the deflator may be too skewed to simulate."
    )


def _inaccurate(tested: Validation, design: SetDesign, tolerance: float) -> str:
    errors = tested.martingale_errors
    if errors[-1] <= tolerance:
        if tested.correction_effect <= tolerance:
            return (
                f"The set is not accurate enough at its far end: it misprices a swaption that expires in year "
                f"{design.years} by {tested.horizon_error:.0%}. Use more paths or fewer years."
            )
        return (
            f"The martingale correction changes option prices by {tested.correction_effect:.1%}, which is more than "
            "martingale_tolerance. Use more paths, with sampling=balanced."
        )
    remedy = "more paths" if design.is_corrected else "correction=yes, more paths"
    return (
        f"The set is not accurate enough: its martingale errors pass {100 * tolerance:g}% in year "
        f"{np.argmin(errors <= tolerance) + 1}, and reach {errors[-1]:.1%}. Use {remedy} or fewer years."
    )


def _missed_quotes(level: float, shape: float, level_tolerance: float) -> str:
    if abs(level) > level_tolerance:
        amount, side = ("little", "below") if level < 0 else ("much", "above")
        return (
            f"The set has too {amount} volatility: its vols are {abs(level):.1%} {side} the quotes. Use ESG_CALIBRATE."
        )
    return f"The set's vols miss the quotes by {shape:.1%} of the mean quote. Use ESG_CALIBRATE with model=g2."


def low_vols(curve: CurveTable, market: SheetMarket) -> str:
    return low_vol_doubt(Swaptions.on(curve, *np.transpose(BENCHMARKS)).atm_vols(market.rates))


def _tables(tested: Validation) -> dict[str, Table]:
    def verdict(*comparisons: Comparison) -> dict[str, Any]:
        z = np.concatenate([each.z.ravel() for each in comparisons])
        return {"z": z, "passed": np.abs(z) <= tested.critical_z}

    def figures(shown: Comparison, judged: Comparison) -> dict[str, FloatArray]:
        exact, simulated, std_error, exported = (each.ravel() for each in asdict(shown).values())
        return {"exact": exact, "simulated": simulated, "std_error": std_error, **verdict(judged), "exported": exported}

    def where_in_set(values: Any) -> list[Any]:
        remaining = iter(values)
        return [next(remaining) if held else None for held in tested.in_set]

    years, assets, vols, expiries = tested.years, tested.martingales, tested.swaption_vols, tested.option_expiries
    negative, very_low, very_high = tested.rate_shares.reshape(3, -1)
    return {
        "martingale": Table(
            asset=np.repeat(list(assets), len(years)),
            time=np.tile(years, len(assets)),
            ratio=np.concatenate([each.simulated for each in assets.values()]),
            std_error=np.concatenate([each.std_error for each in assets.values()]),
            **verdict(*assets.values()),
            exported=np.concatenate([each.exported for each in assets.values()]),
        ),
        "swaptions": Table(
            expiry=tested.swaptions.expiries,
            tenor=tested.swaptions.tenors,
            quote_bp=with_gaps(1e4 * tested.quotes.vols if tested.quotes else np.nan * tested.model_vols),
            model_bp=1e4 * tested.model_vols,
            simulated_bp=where_in_set(1e4 * vols.simulated),
            std_error_bp=where_in_set(1e4 * vols.std_error),
            **{name: where_in_set(values) for name, values in verdict(vols).items()},
            exported_bp=where_in_set(1e4 * vols.exported),
        ),
        "index_options": Table(
            asset=np.repeat(["equity", "property"], len(expiries)),
            expiry=np.tile(expiries, 2),
            **figures(tested.index_puts.as_black_vols(expiries), tested.index_puts),
        ),
        "correlations": Table(pair=CORRELATION_NAMES, **figures(tested.correlations, tested.correlations)),
        "rates": Table(
            maturity=np.repeat(YIELD_MATURITIES, len(years)),
            time=np.tile(years, len(YIELD_MATURITIES)),
            negative=negative,
            very_low=very_low,
            very_high=very_high,
        ),
        "fans": Table(
            variable=np.repeat(_FANS, len(years) + 1),
            time=np.tile(np.append(0.0, years), len(_FANS)),
            **{name: tested.fans[:, i].ravel() for i, name in enumerate(PERCENTILE_NAMES)},
        ),
    }
