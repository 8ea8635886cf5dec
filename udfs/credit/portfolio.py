"""The value at risk of a table of credit exposures."""

from typing import Annotated, Literal

import numpy as np

from xlsolv.credit import (
    Contributions,
    ExactLoss,
    GranularLoss,
    NoAdjustmentError,
    SimulatedLoss,
    loss_bands,
)
from xlsolv.credit.exact import MAX_POINTS, MIN_POINTS
from xlsolv.credit.granular import infinitely_granular
from xlsolv.credit.sampling import DEFAULT_PATHS
from xlsolv.errors import NumericalError
from xlsolv.functions import DEFAULT_SEED, Missing, Result, Table, worksheet_function
from xlsolv.inputs import Fraction, Integer, Records, Seed
from xlsolv.inputs.ratings import GRADES, NOT_RATED
from xlsolv.results import Figure

from ..risk.measures import interval_figures
from .arguments import (
    CATEGORY,
    PD_OPTIONS,
    Book,
    CreditLevel,
    Exposures,
    Paths,
    Pd,
    Rho,
    concentration_warning,
    level_warning,
    read_book,
)

_EXAMPLE = [
    ["name", "exposure", "pd", "lgd", "rho"],
    ["Alpha", 400, 0.002, 0.45, 0.2], ["Beta", 250, 0.01, 0.6, 0.15], ["Gamma", 100, 0.05, 0.6, 0.12],
]  # fmt: skip
_FEW_PATHS_BEYOND = 100
_COARSE_LATTICE = 0.01


@worksheet_function(
    category=CATEGORY,
    default="var",
    example=(_EXAMPLE, 0.995, "summary", "method=exact"),
    warm_up=("method=simulation",),
    heavy=lambda values: values.get("method", "granular") != "granular",
)
def credit_var(
    portfolio: Exposures,
    level: CreditLevel = 0.995,
    *,
    method: Literal["granular", "exact", "simulation"] = "granular",
    paths: Paths = DEFAULT_PATHS,
    seed: Seed = DEFAULT_SEED,
    points: Annotated[int, Integer(low=MIN_POINTS, high=MAX_POINTS)] | None = None,
    lgd: Fraction | None = None,
    lgd_std: Fraction = 0.0,
    rho: Rho | None = None,
    pd_aaa: Pd | None = None,
    pd_aa: Pd | None = None,
    pd_a: Pd | None = None,
    pd_bbb: Pd | None = None,
    pd_bb: Pd | None = None,
    pd_b: Pd | None = None,
    pd_ccc: Pd | None = None,
    pd_nr: Pd | None = None,
) -> Result:
    """Value at risk of the default losses of a credit portfolio in the one-factor model, in the exposures' currency.

    Rows with the same obligor, or without one the same name, default together. The VaR includes the expected loss.
    The methods exact and simulation are long calculations.

    Parameters
    ----------
    portfolio: Columns exposure, pd, lgd and rho (the asset correlation). Optional: lgd_std or lgd_variance for a beta
        LGD, name, obligor, and rating, which stands in for a blank pd.
    level: The confidence level of the VaR.
    method: granular is the granularity adjustment, exact is convolution given the factor, and simulation uses
        importance sampling.
    paths: The number of simulated years.
    seed: The seed of the simulation.
    points: The size of the exact method's lattice, raised to a power of 2. By default 4,096 to 65,536.
    lgd, lgd_std, rho: The value for rows that have none.
    pd_aaa, pd_aa, pd_a, pd_bbb, pd_bb, pd_b, pd_ccc: The PD of rows with this rating and no pd; by default S&P's US
        frequency of 1990 to 2009. The table pds of MIGRATION_MATRIX gives these options.
    pd_nr: The PD of rows that are rated NR and have no pd.

    Tables
    ------
    contributions: By name, largest part of the ES first: name, rating, exposure, pd, lgd, rho, lgd_std, expected_loss,
        var_contribution, es_contribution. The last three add up to the summary's figures.
    ratings: The same by rating: rating, lines, exposure, expected_loss, var_contribution, es_contribution.
    distribution: Bands of loss up to twice the VaR, and one beyond: loss (the band's mean), probability, up_to (its
        upper end) and exceedance (the probability of more than that). With method=granular only its tail is reliable.

    Columns
    -------
    rating [Rating; text], lines [Number of exposures; count], exposure [Exposure; amount]
    pd [Probability of default; rate], lgd [Loss given default; percent], rho [Asset correlation; percent]
    lgd_std [Standard deviation of the LGD; percent], var_contribution [Contribution to the VaR; amount]
    es_contribution [Contribution to the expected shortfall; amount]
    loss [Mean loss in the band; amount], probability [Probability; rate], up_to [Upper end of the band; amount]
    exceedance [Probability of a larger loss; rate]

    Summary
    -------
    var [Value at risk; amount]
    es [Expected shortfall; amount]
    expected_loss [Expected loss; amount]: The sum of exposure times PD times LGD.
    unexpected_loss [Unexpected loss; amount]: The VaR less the expected loss.
    var_infinite [VaR without name concentration; amount]: The VaR if every name were cut into infinitely many.
    granularity_adjustment [Granularity adjustment to the VaR; amount]: The amount that the adjustment adds to it. Only
        with method=granular is var their sum.
    es_infinite [Expected shortfall without name concentration; amount]: The expected shortfall if every name were cut
        into infinitely many.
    es_adjustment [Granularity adjustment to the expected shortfall; amount]
    var_low [VaR, lower end of the 95% interval; amount], var_high [VaR, upper end of the 95% interval; amount]: The 95%
        interval of a simulated VaR.
    es_low [Expected shortfall, lower end of the 95% interval; amount],
        es_high [Expected shortfall, upper end of the 95% interval; amount]: That of a simulated expected shortfall.
    lattice_step [Step of the loss grid; small_amount]: The distance between the losses of the exact method.
    lattice_error [Error from the loss grid; small_amount]: An estimate, on the safe side, of the error that it causes
        in the VaR and ES; 0 if there is none.
    exposure [Total exposure; amount]
    names [Number of names; count]: The number of names, once rows are grouped.
    effective_names [Effective number of names; small_amount]: The number of equal names that would be as concentrated:
        one over the Herfindahl index.
    method [Method used; text]
    """
    pds = dict(zip(PD_OPTIONS, (pd_aaa, pd_aa, pd_a, pd_bbb, pd_bb, pd_b, pd_ccc, pd_nr), strict=True))
    book = read_book(portfolio, pds, {"lgd": lgd, "lgd_std": lgd_std, "rho": rho})
    names, granular = book.names, _granular(book, portfolio, level, required=method == "granular")
    figures = _expansion_figures(book, level, granular)
    figures |= dict.fromkeys(("var_low", "var_high", "es_low", "es_high"), Missing("it needs method=simulation."))
    figures |= dict.fromkeys(("lattice_step", "lattice_error"), Missing("it needs method=exact."))
    expected_loss, worst_loss = float(names.expected_losses.sum()), float(names.worst_losses.sum())
    loss: GranularLoss | ExactLoss | SimulatedLoss
    doubt = ""
    if granular and method == "granular":
        loss, doubt = granular, concentration_warning(granular.strains(), "Use method=exact.")
    elif method == "exact":
        loss = ExactLoss(names, level, points)
        figures |= {"lattice_step": loss.step, "lattice_error": loss.lattice_error}
        if loss.lattice_error > _COARSE_LATTICE * (loss.var or loss.es):
            doubt = f"The error from the loss grid may exceed {_COARSE_LATTICE:.0%}. Raise the option points."
    else:
        loss = SimulatedLoss(names, level, paths, seed)
        figures |= interval_figures("var", loss.var_interval) | interval_figures("es", loss.es_interval)
        if loss.paths_beyond < _FEW_PATHS_BEYOND and loss.var < worst_loss * (1 - 1e-9):
            doubt = f"Only {loss.paths_beyond} paths lie beyond the VaR, too few to judge its error. Use more paths."
    figures = {"var": loss.var, "es": loss.es} | figures
    figures |= {"expected_loss": expected_loss, "unexpected_loss": loss.var - expected_loss, "method": method}
    figures |= {"exposure": names.exposure.sum(), "names": len(names), "effective_names": names.effective_names}
    tables = {
        "contributions": lambda: _by_name(book, loss.contributions),
        "ratings": lambda: _by_rating(book, loss.contributions),
        "distribution": lambda: Table(vars(loss_bands(loss.law(), loss.var, worst_loss))),
    }
    return Result(figures, tables, [level_warning(level), doubt, *book.doubts])


def _granular(book: Book, records: Records, level: float, required: bool) -> GranularLoss | None:
    try:
        return GranularLoss(book.names, level)
    except NoAdjustmentError as error:
        if required:
            row = int(book.lines.at_risk.argmax())
            place = f"{records.place(row)} (pd {book.lines.pd[row]:g}, rho {book.lines.rho[row]:g})"
            raise NumericalError(f"{place}, and every other row at risk: {error} Use method=exact.") from None
        return None


def _expansion_figures(book: Book, level: float, granular: GranularLoss | None) -> dict[str, Figure]:
    figures: tuple[Figure, ...]
    if granular:
        terms = granular.expansion
        figures = terms.var_infinite, terms.var_adjustment, terms.es_infinite, terms.es_adjustment
    else:
        (var, es), absent = infinitely_granular(book.names, level), Missing(str(NoAdjustmentError()))
        figures = var, absent, es, absent
    return dict(zip(("var_infinite", "granularity_adjustment", "es_infinite", "es_adjustment"), figures, strict=True))


def _by_name(book: Book, parts: Contributions) -> Table:
    names, order = book.names, np.argsort(-parts.es, kind="stable")
    # An obligor is shown with the rating of its largest line.
    by_size = np.argsort(-book.lines.exposure, kind="stable")
    largest_lines = by_size[np.unique(book.obligor[by_size], return_index=True)[1]]
    columns = {
        "name": np.array(book.labels(), dtype=object),
        "rating": book.ratings[largest_lines],
        "exposure": names.exposure,
        "pd": names.pd,
        "lgd": names.lgd,
        "rho": names.rho,
        "lgd_std": names.lgd_std,
        "expected_loss": names.expected_losses,
        "var_contribution": parts.var,
        "es_contribution": parts.es,
    }
    return Table({header: values[order] for header, values in columns.items()})


def _by_rating(book: Book, parts: Contributions) -> Table:
    ratings, lines, shares = book.ratings, book.lines, book.lines.line_shares(book.obligor)
    amounts = np.array(
        [lines.exposure, lines.expected_losses, shares * parts.var[book.obligor], shares * parts.es[book.obligor]]
    )
    groups = {grade: ratings == grade for grade in (*GRADES, NOT_RATED)}
    return Table.from_rows(
        ("rating", "lines", "exposure", "expected_loss", "var_contribution", "es_contribution"),
        ([grade, rows.sum(), *amounts[:, rows].sum(axis=1)] for grade, rows in groups.items() if rows.any()),
    )
