"""Kinds of argument that the credit functions share, and the reading of a table of exposures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.credit import Portfolio
from xlsolv.credit.firm_value import HIGHEST_LEVEL
from xlsolv.credit.lgd import dispersion_fault, too_dispersed
from xlsolv.credit.portfolio import MAX_EXPOSURE, MAX_NAMES
from xlsolv.credit.sampling import MAX_PATHS, MIN_PATHS
from xlsolv.errors import InputError
from xlsolv.inputs import FRACTION, TEXT, Columns, Field, Integer, Number, Records
from xlsolv.inputs.ratings import GRADES, NOT_RATED, RATING

CATEGORY = "Credit risk"

_PD = Number("a probability of default", low=0.0, high=1.0, unit="decimal")
_RHO = Number("an asset correlation", low=0.0, high=1.0, unit="decimal")
Pd = Annotated[float, _PD]
Rho = Annotated[float, _RHO]
CreditLevel = Annotated[float, Number("a confidence level", above=0.0, high=HIGHEST_LEVEL, unit="decimal")]
Paths = Annotated[int, Integer(low=MIN_PATHS, high=MAX_PATHS)]

Exposures = Annotated[
    Records,
    Columns(
        Field("exposure", Number("an exposure", low=0.0, high=MAX_EXPOSURE), ("ead", "amount", "market_value")),
        Field("pd", _PD, ("probability_of_default", "default_probability", "pd_1y"), required=False),
        Field("lgd", FRACTION, ("loss_given_default", "lgd_mean"), required=False),
        Field("rho", _RHO, ("correlation", "asset_correlation"), required=False),
        Field("lgd_std", FRACTION, ("lgd_sd", "lgd_std_dev", "lgd_volatility"), required=False),
        Field("name", TEXT, ("id", "isin"), required=False),
        Field("rating", RATING, ("cqs", "credit_quality_step"), required=False),
        Field("obligor", TEXT, ("issuer", "counterparty", "borrower", "issuer_group"), required=False),
        Field("lgd_variance", Number("a variance", low=0.0, high=0.25), ("lgd_var",), required=False),
        max_rows=MAX_NAMES,
        least_unnamed=4,
    ),
]

PD_OPTIONS = {grade: f"pd_{grade.lower()}" for grade in (*GRADES[:7], NOT_RATED)}
"""The option that holds each rating's PD. CC and C share that of CCC."""
# One-year default frequencies of US companies, 1990 to 2009: S&P data, as given by Gagliardini (2010).
_HISTORICAL_PDS = dict(zip(GRADES, (0.0, 0.00029, 0.00085, 0.00274, 0.01124, 0.06017, 0.30406), strict=False))
_SUSPICIOUS_PD = 0.2
_DOMINANT_MULTIPLE = 50
# PDs in percent are 100 times too large. A ten-year PD of these grades can be 30 times that of one year.
_CHECKED_GRADES, _SUSPICIOUS_MULTIPLE = ("AA", "A", "BBB", "BB"), 30
# What data extracts hold for a missing name. Taken as names, they would make all such rows default together.
_NO_NAME = frozenset(
    spelling
    for text in ("-", "--", "\u2013", "\u2014", "?", "n/a", "n.a.", "na", "none", "null", "unknown", "not available")
    for spelling in (text, text.upper(), text.title(), text.capitalize())
)


def concentration_warning(strains: list[str], remedy: str) -> str:
    if not strains:
        return ""
    return f"The book is too concentrated for the granularity adjustment: {'; '.join(strains)}. {remedy}"


def level_warning(level: float) -> str:
    if level >= 0.5:
        return ""
    return (
        f"A level of {level:g} describes a good year, not a bad one. For the worst {level:g} of years, enter "
        f"{1 - level:g}."
    )


@dataclass(frozen=True, eq=False)
class Book:
    """The rows of a table of exposures, and the names that they make."""

    lines: Portfolio
    names: Portfolio
    obligor: IntArray
    """The number of each line's name."""
    texts: list[str | None]
    """Each line's obligor, else its name."""
    given_ratings: NDArray[Any] | None
    row_numbers: Sequence[int]
    doubts: list[str]

    @property
    def ratings(self) -> NDArray[Any]:
        """The grade of each line."""
        given = self.given_ratings
        return np.array([grade or NOT_RATED for grade in ([None] * len(self.lines) if given is None else given)])

    def labels(self) -> list[str]:
        """What each name is called. One without a name is called by its row."""
        first_lines = np.unique(self.obligor, return_index=True)[1].tolist()
        return [self.texts[line] or f"row {self.row_numbers[line]}" for line in first_lines]


def read_book(records: Records, pds: Mapping[str, float | None], fallbacks: Mapping[str, float | None]) -> Book:
    """``pds`` holds the options of :data:`PD_OPTIONS` by grade, and ``fallbacks`` the values for blank cells."""
    pd, doubts = _pds(records, pds)
    lgd, rho = (_filled(records, name, _column(records, name), fallbacks[name]) for name in ("lgd", "rho"))
    if "lgd_std" in records and "lgd_variance" in records:
        raise InputError("portfolio: there is both a column lgd_std and a column lgd_variance. Keep only one of them.")
    given_std = np.sqrt(records["lgd_variance"]) if "lgd_variance" in records else _column(records, "lgd_std")
    lgd_std = _filled(records, "lgd_std", given_std, fallbacks["lgd_std"])
    for row in np.flatnonzero(too_dispersed(lgd, lgd_std))[:1]:
        raise records.error(int(row), dispersion_fault(lgd[row], lgd_std[row]))
    texts = _obligor_texts(records, doubts)
    lines, obligor = Portfolio.of(records["exposure"], pd, lgd, rho, lgd_std), _obligor_numbers(texts)
    names = lines if obligor.max() + 1 == len(lines) else lines.grouped(obligor)
    for row in np.flatnonzero((names.pd[obligor] != pd) | (names.rho[obligor] != rho))[:1]:
        doubts.append(
            f"Rows of one obligor differ in PD or correlation (first at {records.place(int(row))}), so their mean is "
            "used, weighted by loss at default."
        )
    doubts += _doubts_of_size(records, lgd)
    return Book(lines, names, obligor, texts, records.get("rating"), records.source.row_numbers, doubts)


def _doubts_of_size(records: Records, lgd: FloatArray) -> list[str]:
    """Signs of an exposure in another unit than the rest, and of LGDs that were divided by 100 twice."""
    doubts, exposures = [], records["exposure"]
    row = int(exposures.argmax())
    if np.count_nonzero(exposures) > 3 and exposures[row] > _DOMINANT_MULTIPLE * (exposures.sum() - exposures[row]):
        doubts.append(
            f"{records.place(row)}: the exposure {exposures[row]:,.0f} is more than {_DOMINANT_MULTIPLE} times all "
            "the others together. Check its unit."
        )
    if 0 < lgd.max() < 0.01:
        doubts.append(f"No LGD is above {lgd.max():.2%}. Check their unit: 45% is 0.45.")
    return doubts


def _column(records: Records, name: str) -> FloatArray:
    return records[name] if name in records else np.full(len(records), np.nan)


def _filled(records: Records, name: str, values: FloatArray, fallback: float | None) -> FloatArray:
    blank = np.isnan(values)
    if fallback is None and blank.any():
        raise records.error(int(blank.argmax()), f"there is no {name}. Give it in a column, or as the option {name}.")
    return np.where(blank, fallback or 0.0, values)


def _pds(records: Records, options: Mapping[str, float | None]) -> tuple[FloatArray, list[str]]:
    """A row's own PD, else that of its rating."""
    pd, ratings = _column(records, "pd").copy(), records.get("rating")
    doubts = _doubts_of_typed_pds(records, pd)
    rows = np.flatnonzero(np.isnan(pd))
    grades = [None] * len(rows) if ratings is None else ratings[rows].tolist()
    by_grade: dict[str | None, float] = {"D": 1.0}
    historical = []
    for grade in [grade for grade in dict.fromkeys(grades) if grade != "D"]:
        row, group = int(rows[grades.index(grade)]), "CCC" if grade in ("CC", "C") else grade
        if group is None:
            raise records.error(row, "there is neither a pd nor a rating. Give one of them.")
        if (given := options[group]) is None and group == NOT_RATED:
            raise records.error(row, "the name is not rated and has no pd. Give its pd, or the option pd_nr.")
        by_grade[grade] = _HISTORICAL_PDS[group] if given is None else given
        historical += [group] * (given is None)
    pd[rows] = [by_grade[grade] for grade in grades]
    if historical:
        used = ", ".join(f"{grade} {value:.3%}" for grade, value in _HISTORICAL_PDS.items() if grade in historical)
        doubts.append(
            f"Rows without a pd take S&P's one-year US default frequencies of 1990 to 2009: {used}. "
            "Give your own with the options pd_aaa to pd_ccc."
        )
    return pd, doubts


def _doubts_of_typed_pds(records: Records, pd: FloatArray) -> list[str]:
    """Signs of PDs in percent, and of PDs that contradict a rating of D. A blank PD is NaN."""
    doubts, ordinary = [], (pd > 0) & (pd < 1)
    if ordinary.any() and np.mean(pd[ordinary] > _SUSPICIOUS_PD) > 0.25:
        doubts.append(f"Many PDs are above {_SUSPICIOUS_PD:.0%}. If they are in percent, say % in the header.")
    if (ratings := records.get("rating")) is None:
        return doubts
    multiples = np.concatenate(
        [pd[ordinary & (ratings == grade)] / _HISTORICAL_PDS[grade] for grade in _CHECKED_GRADES]
    )
    if not doubts and len(multiples) and np.median(multiples) > _SUSPICIOUS_MULTIPLE:
        doubts.append(
            f"The PDs are about {np.median(multiples):.0f} times the usual one-year PDs of their ratings. "
            "If they are in percent, say % in the header."
        )
    for row in np.flatnonzero((ratings == "D") & (pd < 1))[:1]:
        doubts.append(f"A name rated D has a pd below 1, which is used (first at {records.place(int(row))}).")
    return doubts


def _obligor_texts(records: Records, doubts: list[str]) -> list[str | None]:
    columns = []
    for header in (header for header in ("obligor", "name") if header in records):
        texts = records[header].tolist()
        if placeholders := _NO_NAME.intersection(texts):
            doubts.append(f"The {header} '{min(placeholders)}' is taken as blank, and does not group its rows.")
            texts = [None if text in placeholders else text for text in texts]
        columns.append(texts)
    if len(columns) == 2:
        return [obligor or name for obligor, name in zip(*columns, strict=True)]
    return columns[0] if columns else [None] * len(records)


def _obligor_numbers(texts: list[str | None]) -> IntArray:
    """Rows with the same text, in any letter case, share a number. A row without one stands alone."""
    named = list(filter(None, texts))
    if len(set(map(str.casefold, named))) == len(named):
        return np.arange(len(texts))
    numbers: dict[str | int, int] = {}
    keys = (text.casefold() if text else row for row, text in enumerate(texts))
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)
