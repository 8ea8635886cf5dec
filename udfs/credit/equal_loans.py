"""The granularity adjustment for equal loans, beside the figure that it approximates."""

import functools
from collections.abc import Callable
from typing import Annotated, Literal, TypeAlias

from xlsolv.credit import Expansion, FirmValueModel, LinearModel, NoAdjustmentError, StochasticLgdModel, beta_shapes
from xlsolv.credit.equal_loans import MAX_EXACT_LOANS, MAX_LOANS, Reference
from xlsolv.credit.sampling import DEFAULT_PATHS
from xlsolv.errors import InputError
from xlsolv.functions import DEFAULT_SEED, Estimate, Missing, Result, Table, worksheet_function
from xlsolv.inputs import Fraction, Integer, NonNegative, Seed
from xlsolv.results import Figure

from .arguments import CATEGORY, CreditLevel, Pd, Rho, concentration_warning, level_warning

Model: TypeAlias = FirmValueModel | LinearModel | StochasticLgdModel

_SIZES = (10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000)
_MOST_PATHS = 500_000
_ADJUSTMENTS = ("granularity_adjustment", "es_adjustment", "var_coefficient", "es_coefficient")


@worksheet_function(category=CATEGORY, default="var", example=(1000, 0.01, 0.12, 0.99, 1, "summary"))
def granular_var(
    n: Annotated[int, Integer(low=1, high=MAX_LOANS)],
    pd: Pd,
    rho: Rho,
    level: CreditLevel = 0.995,
    lgd: Fraction = 1.0,
    *,
    model: Literal["firm_value", "linear", "stochastic_lgd"] | None = None,
    lgd_std: Fraction = 0.0,
    lgd_systematic: Fraction = 0.0,
    factor_correlation: Fraction = 0.0,
    mean: float | None = None,
    std_dev: NonNegative | None = None,
    paths: Annotated[int, Integer(low=1000, high=_MOST_PATHS)] = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
) -> Result:
    """Value at risk of n equal loans per unit of exposure, by the granularity adjustment, beside the exact figure.

    var = var_infinite + granularity_adjustment, kept within what the loans can lose. The literature writes this as
    VaR + GA / n: its GA is var_coefficient. Where no adjustment exists, as at a correlation of 0, var and es are the
    exact figures.

    Parameters
    ----------
    n: The number of loans.
    pd: The probability of default.
    rho: The asset correlation; in the linear model, the correlation of two loans' losses.
    level: The confidence level of the VaR.
    lgd: The mean loss given default.
    model: firm_value has a fixed LGD; stochastic_lgd, the default if there is an lgd_std, a beta LGD; linear has
        normal losses.
    lgd_std: The standard deviation of one LGD.
    lgd_systematic: The share of the LGD's variance that comes from a factor common to all loans.
    factor_correlation: The correlation of that factor with the factor of defaults.
    mean: The mean loss of a loan in the linear model; by default pd times lgd.
    std_dev: Its standard deviation; by default that of a loan with this pd and lgd.
    paths: The number of simulated years behind the reference figures of stochastic_lgd.
    seed: Their seed.

    Tables
    ------
    sizes: For 10 to 10,000 loans: n, var_infinite, var, var_exact, es_infinite, es, es_exact.

    Columns
    -------
    n [Number of loans; count]

    Summary
    -------
    var [Value at risk; rate]: The adjusted value at risk.
    var_infinite [VaR of infinitely many loans; rate]
    granularity_adjustment [Granularity adjustment to the VaR; rate]: What n loans add to it: the literature's GA
        divided by n.
    es [Expected shortfall; rate]: The adjusted expected shortfall.
    es_infinite [Expected shortfall of infinitely many loans; rate]
    es_adjustment [Granularity adjustment to the expected shortfall; rate]
    var_exact [Exact value at risk; rate]: The true VaR of up to ten million loans. For stochastic_lgd it is simulated,
        with a standard error.
    es_exact [Exact expected shortfall; rate]: The true expected shortfall, likewise.
    var_error [Error of the adjusted VaR; rate], es_error [Error of the adjusted expected shortfall; rate]: The adjusted
        figure less the true one.
    var_coefficient [Granularity coefficient of the VaR; number],
        es_coefficient [Granularity coefficient of the expected shortfall; number]: The adjustment times n, which does
        not depend on n: GA in the literature.
    expected_loss [Expected loss; rate]
    model [Model used; text]
    """
    model = model or ("stochastic_lgd" if lgd_std else "firm_value")
    used_only_by: dict[str, dict[str, float]] = {
        "linear": {"mean": mean is not None, "std_dev": std_dev is not None},
        "stochastic_lgd": {
            "lgd_std": lgd_std,
            "lgd_systematic": lgd_systematic,
            "factor_correlation": factor_correlation,
        },
    }
    for owner, options in used_only_by.items():
        for name in (name for name, given in options.items() if given and owner != model):
            raise InputError(f"the option {name} belongs to model={owner}. Choose that model, or leave it out.")
    loans: Model
    if model == "linear":
        loans = LinearModel.like_loans(pd, rho, lgd, level, mean, std_dev)
    elif model == "stochastic_lgd":
        loans = StochasticLgdModel(
            pd, rho, lgd, level, lgd_std=lgd_std, systematic=lgd_systematic, factor_correlation=factor_correlation,
            paths=paths, seed=seed,
        )  # fmt: skip
    else:
        loans = FirmValueModel(pd, rho, lgd, level)
    figures, doubt = _figures(loans, n)
    summary = figures | {"expected_loss": loans.expected_loss, "model": model}
    return Result(summary, {"sizes": lambda: _sizes(loans)}, [level_warning(level), doubt])


@worksheet_function(category=CATEGORY, example=(0.46, 0.26))
def lgd_beta(mean: Fraction, std_dev: Fraction) -> Result:
    """The beta distribution of a loss given default that has this mean and standard deviation.

    Parameters
    ----------
    mean: The mean LGD.
    std_dev: Its standard deviation, which must be below the square root of mean times (1 - mean).

    Summary
    -------
    alpha [First shape parameter (alpha); number], beta [Second shape parameter (beta); number]: The shape parameters,
        as BETA.DIST takes them.
    """
    alpha, beta = beta_shapes(mean, std_dev)
    return Result({"alpha": float(alpha), "beta": float(beta)})


def _expansion(loans: Model, n: int) -> Expansion | None:
    try:
        return loans.expansion(n)
    except NoAdjustmentError:
        return None


def _figures(loans: Model, n: int) -> tuple[dict[str, Figure | Callable[[], Figure]], str]:
    """The true figures are computed only when asked for."""
    reference: Callable[[], Reference] = functools.cache(lambda: loans.reference(n))

    def exact(measure: int, approximation: float | None = None) -> Figure:
        if n > MAX_EXACT_LOANS and not isinstance(loans, LinearModel):
            return Missing(f"it is computed for up to {MAX_EXACT_LOANS:,} loans.")
        true = reference()[measure]
        return true if approximation is None else Estimate(approximation - true.value, true.std_error)

    figures: dict[str, Figure | Callable[[], Figure]] = {"var_exact": lambda: exact(0), "es_exact": lambda: exact(1)}
    if (terms := _expansion(loans, n)) is None:
        absent = Missing(str(NoAdjustmentError()))
        if n > MAX_EXACT_LOANS and not isinstance(loans, LinearModel):
            raise InputError(f"{absent.reason} The true figures need an n of at most {MAX_EXACT_LOANS:,}. Lower it.")
        figures |= dict.fromkeys((*_ADJUSTMENTS, "var_error", "es_error"), absent)
        figures |= dict(
            zip(("var", "es", "var_infinite", "es_infinite"), (*reference(), *loans.infinite()), strict=True)
        )
        return figures, f"The exact figures are shown, without a granularity adjustment: {absent.reason}"
    adjustments = terms.var_adjustment, terms.es_adjustment, n * terms.var_adjustment, n * terms.es_adjustment
    figures |= dict(zip(_ADJUSTMENTS, adjustments, strict=True))
    figures |= {"var": terms.var, "var_infinite": terms.var_infinite, "es": terms.es, "es_infinite": terms.es_infinite}
    figures |= {"var_error": lambda: exact(0, terms.var), "es_error": lambda: exact(1, terms.es)}
    return figures, concentration_warning(loans.strains(n), "Use var_exact and es_exact.")


def _sizes(loans: Model) -> Table:
    rows, (var_infinite, es_infinite) = [], loans.infinite()
    for n in _SIZES:
        terms, (true_var, true_es) = _expansion(loans, n), loans.reference(n)
        var, es = (terms.var, terms.es) if terms else (true_var.value, true_es.value)
        rows.append([n, var_infinite, var, true_var.value, es_infinite, es, true_es.value])
    return Table.from_rows(("n", "var_infinite", "var", "var_exact", "es_infinite", "es", "es_exact"), rows)
