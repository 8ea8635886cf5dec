"""The VA's response to shocks of spreads, by the link from spreads to the VA."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError
from xlsolv.forecast.history import VaHistory
from xlsolv.forecast.link import ABSURD_DEVIATIONS, MIN_CHANGES, WEAK_SHARE, Link, fit_link
from xlsolv.forecast.regressors import Regressors, find_name
from xlsolv.forecast.scenarios import Shock

_RATING = r"(?:aaa|aa|a|bbb|bb|b|ig|hy)"
_SPREAD = re.compile(
    rf"spread|\b(?:oas|asw|cds|cdx|itraxx|(?:btp|oat|bonos?) bund)\b|^(?:(?:us|eur|euro) )?{_RATING}(?: bps?| pct)?$"
)
_NO_CREDIT_SPREAD = re.compile(r"\b(?:term ?(?:spread)?|slope|curve|bid|returns?|vol|volatility)\b")
_LONG_OR_SHORT_TERM = re.compile(r"\b(?:long|short) term\b")
_NEGLIGIBLE_BP = 0.05


def spread_headers(regressors: Regressors, named: Sequence[str] | None) -> set[str]:
    """The columns that are credit spreads: those of the regressors ``named``, or else those whose header says so."""
    if named is None:
        return {column.header for column in regressors.columns if _reads_as_spread(column.regressor)}
    known = [name for column in regressors.columns for name in (column.regressor, column.header)]
    chosen = {find_name(name, known, "spreads") for name in named}
    return {column.header for column in regressors.columns if chosen & {column.regressor, column.header}}


def _reads_as_spread(name: str) -> bool:
    words = _LONG_OR_SHORT_TERM.sub("", " ".join(re.findall(r"[^\W_]+", name.casefold())))
    return bool(_SPREAD.search(words)) and not _NO_CREDIT_SPREAD.search(words)


@dataclass(frozen=True)
class SpreadResponse:
    """The links of one scenario, fitted on the spreads that it names.

    Spreads move together, so a link on all of them shares the effect out almost at random, and a shock to one might
    do nothing. Fitted on the named ones alone, it lets the others follow as they did in the past.
    """

    countries: tuple[str, ...]
    headers: tuple[str, ...]
    links: tuple[Link, ...]
    """One for each country."""
    others: tuple[str, ...]
    """The scenario's regressors that are no spreads."""

    @classmethod
    def of(
        cls, history: VaHistory, regressors: Regressors, shocks: Sequence[Shock], spreads: set[str]
    ) -> "SpreadResponse | None":
        """None if no shock moves one of ``spreads``."""
        named = {shock.regressor for shock in shocks}
        moved = {shock.regressor for shock in shocks if shock.shift != 0 or shock.factor != 1}
        names = {j: {c.regressor, c.header} for j, c in enumerate(regressors.columns) if c.header in spreads}
        columns = [j for j in names if names[j] & named]
        if not any(names[j] & moved for j in columns):
            return None
        headers = tuple(regressors.columns[j].header for j in columns)
        changes = np.diff(regressors.between(history.months[0], history.months[-1])[:, columns], axis=0)
        links = []
        for country, va in zip(history.countries, history.values.T, strict=True):
            if (link := fit_link(np.diff(va), changes)) is None or not link.used.all():
                raise InputError(
                    f"regressors: a shock to {', '.join(headers)} needs {MIN_CHANGES} monthly changes in common with "
                    f"the VA of {country}. Add the missing months, or the option spreads=none."
                )
            links.append(link)
        return cls(history.countries, headers, tuple(links), tuple(sorted(moved.difference(*names.values()))))

    def change(self, shocked: Mapping[str, FloatArray], expected: Mapping[str, FloatArray]) -> FloatArray:
        """Months by countries, in basis points, from the regressors' paths with and without the shocks."""
        moves = np.column_stack([shocked[header] - expected[header] for header in self.headers])
        return moves @ np.column_stack([link.coefficients for link in self.links])

    def warnings(self, change: FloatArray, network_change: FloatArray) -> list[str]:
        countries = np.array(self.countries)
        weak = np.array([link.explained < WEAK_SHARE for link in self.links])
        smaller = np.minimum(np.abs(change), np.abs(network_change))
        opposed = ((change * network_change < 0) & (smaller > _NEGLIGIBLE_BP)).any(axis=0)
        warnings = []
        usual = np.array([link.coefficients @ link.spread_deviations for link in self.links])
        if (np.abs(change) > ABSURD_DEVIATIONS * usual).any():
            warnings.append(
                f"the shock is over {ABSURD_DEVIATIONS} times a usual month's move. A shift is in the regressor's own "
                "unit: 40 bp is 0.4 for a spread in per cent."
            )
        if opposed.any():
            warnings.append(
                f"the network's answer has the opposite sign for {', '.join(countries[opposed])}. The result shown "
                "comes from the regression on spreads."
            )
        if weak.any():
            warnings.append(
                f"the shocked spreads explain little (less than half) of the changes in the VA of "
                f"{', '.join(countries[weak])}, so the response may be too small."
            )
        if self.others:
            warnings.append(
                f"the VA follows the spreads alone; the shock to {', '.join(self.others)} changes only the network's "
                "answer, which is shown beside the result."
            )
        return warnings
