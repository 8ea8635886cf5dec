"""Rating migration as a Markov chain whose last state, default, is never left."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlsolv.arrays import DateArray, FloatArray, IntArray
from xlsolv.errors import InputError

MAX_STATES = 100
MAX_YEARS = 200
WITHDRAWN = -1
"""The state of a name that has no rating."""


def checked_row_sums(matrix: FloatArray, labels: list[str], rounding: float, remedy: str) -> FloatArray:
    """The sum of each row of transition probabilities. A row that misses 1 by more than ``rounding`` is refused."""
    sums: FloatArray = matrix.sum(axis=1)
    for row in np.flatnonzero(~(np.abs(sums - 1) <= rounding + 1e-12))[:1]:
        raise InputError(
            f"row {row + 1} of the matrix ({labels[row]}) sums to {sums[row]:.7g}, which misses 1 by more than "
            f"rounding. {remedy}"
        )
    return sums


def rescaled_rows(matrix: FloatArray, labels: list[str]) -> tuple[FloatArray, bool]:
    """The rows made to add up to 1, and whether that changed them. A row that misses by more than rounding is refused.

    Rounding is half a unit of the last decimal shown, the third at most, for each entry.
    """
    decimals = next((d for d in range(3, 7) if np.abs(matrix - matrix.round(d)).max() < 1e-12), 7)
    rounding = matrix.shape[1] * 0.5 * 10.0**-decimals
    sums = checked_row_sums(matrix, labels, rounding, "Correct it, or add its withdrawn ratings in a column NR.")
    return matrix / sums[:, None], bool(np.abs(sums - 1).max() > 1e-9)


@dataclass(frozen=True, eq=False)
class Migration:
    """One-year probabilities from each state (down) to each state (across). Make one with :meth:`of`."""

    matrix: FloatArray
    rescaled: bool = False

    @classmethod
    def of(cls, transitions: ArrayLike, labels: list[str] | None = None) -> "Migration":
        """The row of default may be left out, as publishers do."""
        matrix = np.atleast_2d(np.asarray(transitions, dtype=np.float64))
        rows, states = matrix.shape
        if not 2 <= states <= MAX_STATES or rows not in (states - 1, states):
            raise InputError(
                f"the matrix is {rows} by {states}. Give a row for each rating, and a column for each rating and then "
                f"default; at most {MAX_STATES} in all."
            )
        if (matrix < 0).any():
            raise InputError(f"row {(matrix < 0).any(axis=1).argmax() + 1} has a negative probability. Correct it.")
        matrix, rescaled = rescaled_rows(matrix, labels or [f"state {i + 1}" for i in range(rows)])
        if rows == states and matrix[-1, -1] < 1:
            raise InputError(
                f"row {rows} of the matrix is taken as default, but names leave it. Put default in the last column, "
                "and make its row 0, ..., 0, 1 or leave that row out."
            )
        return cls(np.vstack([matrix[: states - 1], np.eye(states)[-1]]), rescaled)

    def over(self, years: int) -> FloatArray:
        """The probabilities over several years: the matrix to that power."""
        _check_years(years)
        return np.linalg.matrix_power(self.matrix, years)

    def cumulative_default(self, years: int) -> FloatArray:
        """The probability of default within 1 to ``years`` years (down), for each rating (across)."""
        _check_years(years)
        return np.array([self.over(year)[:-1, -1] for year in range(1, years + 1)])


def _check_years(years: int) -> None:
    if not 1 <= years <= MAX_YEARS:
        raise InputError(f"{years} years is outside the limits. Give from 1 to {MAX_YEARS}.")


def count_transitions(start: IntArray, end: IntArray, states: int, counts: FloatArray | None = None) -> FloatArray:
    """Moves from each rating (down) to each state (across). Those out of default or without a rating are left out."""
    kept = (start != WITHDRAWN) & (end != WITHDRAWN) & (start < states - 1)
    moves = np.bincount((start * states + end)[kept], None if counts is None else counts[kept], states * (states - 1))
    return moves.reshape(states - 1, states).astype(np.float64)


def transition_frequencies(counts: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The maximum likelihood estimate n_jk / n_j, and its binomial standard error. Every row needs a count."""
    totals = counts.sum(axis=1, keepdims=True)
    if not totals.all():
        raise InputError(
            f"no name starts a year in rating {totals.argmin() + 1}. Merge it with the rating above or below."
        )
    frequencies = counts / totals
    return frequencies, np.sqrt(frequencies * (1 - frequencies) / totals)


def yearly_cohorts(
    name: IntArray, dates: DateArray, state: IntArray, default: int, last_day: np.datetime64
) -> tuple[IntArray, IntArray]:
    """The states at the start and end of each year, counted back from ``last_day``, from dated rating actions.

    A rating holds until the name's next. A default within the year counts, even if the name is rated again by its end.
    """
    month = last_day.astype("datetime64[M]")
    span = int((last_day - dates.min()).astype(int)) // 365
    if span > MAX_YEARS:
        raise InputError(f"the ratings span more than {MAX_YEARS} years. Check the dates.")
    months = month - 12 * np.arange(max(span, 0), -1, -1)
    year_ends = (months + 1).astype("datetime64[D]") - 1
    if last_day != year_ends[-1]:
        year_ends = np.minimum(months.astype("datetime64[D]") + (last_day - month.astype("datetime64[D]")), year_ends)
    order = np.argsort(dates, kind="stable")
    current = np.full(name.max() + 1, WITHDRAWN)
    starts, ends = [], []
    for actions in np.split(order, np.searchsorted(dates[order], year_ends, side="right"))[:-1]:
        rated = np.flatnonzero(current != WITHDRAWN)
        starts.append(current[rated])
        latest_first = actions[::-1]
        moved, latest = np.unique(name[latest_first], return_index=True)
        current[moved] = state[latest_first[latest]]
        ends.append(np.where(np.isin(rated, name[actions[state[actions] == default]]), default, current[rated]))
    return np.concatenate(starts), np.concatenate(ends)
