"""Rating migration: estimating a transition matrix, its powers, and cumulative default."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.credit import Migration, count_transitions, transition_frequencies, yearly_cohorts
from xlsolv.credit.migration import MAX_YEARS, WITHDRAWN, rescaled_rows
from xlsolv.errors import InputError
from xlsolv.functions import Missing, Result, Table, worksheet_function
from xlsolv.inputs import (
    DATE,
    FRACTION,
    NON_NEGATIVE,
    TEXT,
    Columns,
    Date,
    Field,
    Integer,
    LabelledMatrix,
    Matrix,
    Records,
)
from xlsolv.inputs.ratings import GRADES, NOT_RATED, RATING, letter_grade

from .arguments import CATEGORY, PD_OPTIONS

Moves = Annotated[
    Records,
    Columns(
        Field("from", RATING, ("start", "rating_from", "from_rating", "start_rating"), required=False),
        Field("to", RATING, ("end", "rating_to", "to_rating", "end_rating"), required=False),
        Field("count", NON_NEGATIVE, ("number", "weight"), required=False),
        Field("name", TEXT, ("obligor", "issuer", "id"), required=False),
        Field("date", DATE, required=False),
        Field("rating", RATING, required=False),
        least_unnamed=2,
    ),
]
Horizon = Annotated[int, Integer(low=1, high=MAX_YEARS)]

_ROWS = {"matrix_columns": "from [From rating; text], matrix.* [Transition probability; rate]"}
_USUAL_SCALE = (*GRADES[:7], "D")
_FEW_NAMES = 30
_LARGE_PD = 0.02
_EXAMPLE_MATRIX = [["from", "A", "B", "D"], ["A", 0.94, 0.058, 0.002], ["B", 0.07, 0.89, 0.04]]
_EXAMPLE_MOVES = [
    ["from", "to", "count"], ["A", "A", 470], ["A", "B", 29], ["A", "D", 1],
    ["B", "A", 14], ["B", "B", 178], ["B", "D", 8],
]  # fmt: skip


@worksheet_function(category=CATEGORY, example=(_EXAMPLE_MATRIX, 5), shared=_ROWS)
def migration_matrix(transitions: Annotated[LabelledMatrix, Matrix(FRACTION)], years: Horizon = 1) -> Result:
    """Rating transitions over several years, and cumulative probabilities of default, from a one-year matrix.

    Rows that miss 1 by rounding are rescaled. A column NR or WR of withdrawn ratings is shared out over the others.

    Parameters
    ----------
    transitions: One-year probabilities from each rating (down) to each rating and then default (across). The row of
        default may be left out. Without labels, eight columns are AAA to CCC and D.
    years: The horizon, in whole years.

    Tables
    ------
    matrix: The probabilities over the horizon: the one-year matrix to that power, with the row of default.
    cumulative: The probability of default within each number of years up to the horizon, by rating.
    pds: Those over the horizon as names and values, which CREDIT_VAR takes as options. The notches of a letter grade
        are averaged.

    Columns
    -------
    {matrix_columns}
    year [Years; count], cumulative.* [Cumulative probability of default; rate]
    pds.name [Option of CREDIT_VAR; text], pds.value [Probability of default; rate]
    """
    chain, labels, has_withdrawn = to_migration(transitions)
    matrix, defaults = chain.over(years), chain.cumulative_default(years)
    pds, notch_doubt = _pd_options(labels[:-1], defaults[-1])
    tables = {
        "matrix": _square_table(matrix, labels),
        "cumulative": Table.from_rows(["year", *labels[:-1]], ([i + 1, *row] for i, row in enumerate(defaults))),
        "pds": pds,
    }
    doubts = [
        "Rows of the matrix were rescaled to sum to 1." * chain.rescaled,
        "Withdrawn ratings were shared out over the other states." * has_withdrawn,
        notch_doubt,
        _order_doubt(chain.matrix, labels),
    ]
    return Result({}, tables, doubts)


@worksheet_function(category=CATEGORY, example=(_EXAMPLE_MOVES,), shared=_ROWS)
def migration_estimate(ratings: Moves, *, last_date: Date | None = None) -> Result:
    """A one-year rating transition matrix, estimated by the frequencies of observed moves (the cohort method).

    Notches are dropped. A move to NR is left out, as is anything that follows a default within the year.

    Parameters
    ----------
    ratings: Columns from, to and optionally count, for moves over one year; or name, date and rating, for a history in
        which a rating holds until the name's next.
    last_date: The end of a history's last year, from which years are counted back; by default its latest date.

    Tables
    ------
    matrix: The estimated probabilities, which MIGRATION_MATRIX takes.
    counts: The moves behind them.
    std_errors: Binomial standard errors. They take names as independent, so they understate the error.

    Columns
    -------
    {matrix_columns}
    counts.* [Number of moves; count], std_errors.* [Standard error; rate]

    Summary
    -------
    observations [Rating moves counted; count]
    withdrawn [Withdrawn ratings; count]: The moves to NR, which are not counted.
    """
    doubts: list[str] = []
    start, end, weights = _moves(ratings, last_date, doubts)
    counts = count_transitions(start, end, len(GRADES), weights)
    seen = np.flatnonzero(counts.sum(axis=1) + counts.sum(axis=0)[:-1])
    if not len(seen):
        raise InputError("ratings: no rated name is followed for a whole year. Give a longer history, or more moves.")
    counts, labels = counts[seen][:, np.append(seen, -1)], [GRADES[i] for i in (*seen, -1)]
    totals = counts.sum(axis=1)
    if not totals.all():
        raise InputError(
            f"ratings: names move to {labels[totals.argmin()]}, but none starts a year there. Merge it with another."
        )
    frequencies, errors = transition_frequencies(counts)
    lost = (end == WITHDRAWN) & (start != WITHDRAWN) & (start < len(GRADES) - 1)
    thin = ", ".join(label for label, total in zip(labels, totals, strict=False) if total < _FEW_NAMES)
    safe = ", ".join(label for label, defaults in zip(labels, counts[:, -1], strict=False) if not defaults)
    return Result(
        {"observations": totals.sum(), "withdrawn": weights[lost].sum()},
        {
            "matrix": _square_table(Migration.of(frequencies).matrix, labels),
            "counts": _square_table(counts, labels),
            "std_errors": _square_table(errors, labels),
        },
        [
            *doubts,
            thin and f"Fewer than {_FEW_NAMES} moves start from {thin}, so those probabilities are uncertain.",
            safe and f"No default was seen from {safe}, so the estimated PD is 0.",
        ],
    )


def _square_table(values: FloatArray, labels: Sequence[str]) -> Table:
    return Table.from_rows(["from", *labels], ([label, *row] for label, row in zip(labels, values, strict=False)))


def to_migration(transitions: LabelledMatrix) -> tuple[Migration, list[str], bool]:
    """The chain, the labels of its states, and whether withdrawn ratings were shared out over them."""
    values, labels, withdrawn = _states(transitions)
    try:
        if withdrawn is not None:
            values = _without_withdrawn(values, withdrawn, labels)
        return Migration.of(values, labels), labels, withdrawn is not None
    except InputError as error:
        raise InputError(f"transitions: {error}") from None


def _states(transitions: LabelledMatrix) -> tuple[FloatArray, list[str], FloatArray | None]:
    """The matrix, the labels of its states, and the column of withdrawn ratings, which is taken out of both."""
    values, down, across = transitions.values, transitions.row_labels, transitions.column_labels
    withdrawn = None
    if across and (marked := [j for j, label in enumerate(across) if _is_withdrawn(label)]):
        withdrawn, values = values[:, marked].sum(axis=1), np.delete(values, marked, axis=1)
        across = tuple(label for label in across if not _is_withdrawn(label))
    states = values.shape[1]
    unlabelled = _USUAL_SCALE if states == len(_USUAL_SCALE) else [*(f"R{i}" for i in range(1, states)), "D"]
    labels = list(across or (down and [*down, "D"][:states]) or unlabelled)
    if len({label.casefold() for label in (*labels, "from", "year")}) < len(labels) + 2:
        raise InputError("transitions: two states have the same label. Give each its own.")
    for row, (label, expected) in enumerate(zip(down or (), labels, strict=False), start=1):
        if label.casefold() != expected.casefold() and not (letter_grade(label) == letter_grade(expected) == "D"):
            raise InputError(
                f"transitions: row {row} of the matrix is '{label}', but column {row} is '{expected}'. "
                "Put rows and columns in one order, with default last."
            )
    last = labels[-1]
    if len(values) < states and not last.isdigit() and letter_grade(last) in GRADES[:-1]:
        raise InputError(
            f"transitions: the last column is taken as default, but it is headed '{last}'. Add the column of default, "
            "or head this one D."
        )
    return values, labels, withdrawn


def _is_withdrawn(label: str) -> bool:
    # On a numbered scale, 9 is a grade like any other.
    return label.casefold() == "withdrawn" or (letter_grade(label) == NOT_RATED and not label.isdigit())


def _without_withdrawn(values: FloatArray, withdrawn: FloatArray, labels: list[str]) -> FloatArray:
    rated = rescaled_rows(np.column_stack([values, withdrawn]), labels)[0][:, :-1]
    if not (totals := rated.sum(axis=1)).all():
        raise InputError(f"row {totals.argmin() + 1} of the matrix holds only withdrawn ratings. Leave it out.")
    return np.asarray(rated / totals[:, None])


def _pd_options(labels: Sequence[str], pds: FloatArray) -> tuple[Table | Missing, str]:
    """The PD of each letter grade, and a warning if it is a mean over notches."""
    # The lowest grade is often headed CCC/C or Caa-C.
    grades = ["CCC" if label.upper().startswith(("CCC", "CAA")) else letter_grade(label) for label in labels]
    if "CCC" not in grades:
        grades = ["CCC" if grade == "C" else grade for grade in grades]
    states: dict[str, list[int]] = {}
    for i, grade in enumerate(grades):
        # CREDIT_VAR gives CC and C the PD of CCC.
        if not (grade in ("CC", "C") and "CCC" in grades):
            states.setdefault(PD_OPTIONS.get(grade or "", ""), []).append(i)
    if "" in states:
        return Missing("the states are not ratings from AAA to CCC. Look the PDs up in 'cumulative'."), ""
    means = [f"{name} of {', '.join(labels[i] for i in rows)}" for name, rows in states.items() if len(rows) > 1]
    doubt = f"In the output pds, these are simple means over notches: {'; '.join(means)}." if means else ""
    return Table(name=list(states), value=[float(pds[rows].mean()) for rows in states.values()]), doubt


def _order_doubt(matrix: FloatArray, labels: Sequence[str]) -> str:
    """A rating that defaults far more often than the worst one suggests a slipped column or a reversed scale."""
    pds = matrix[:-1, -1]
    ranks = [GRADES.index(grade) for label in labels[:-1] if (grade := letter_grade(label)) in GRADES]
    if len(ranks) < len(pds):
        return ""
    worst, riskiest = int(np.argmax(ranks)), int(pds.argmax())
    if ranks[riskiest] == ranks[worst] or pds[riskiest] <= max(2 * pds[worst], _LARGE_PD):
        return ""
    return (
        f"{labels[riskiest]} defaults with {pds[riskiest]:.1%} a year, but the worse {labels[worst]} with only "
        f"{pds[worst]:.1%}. Check the labels and the column of default."
    )


def _state_numbers(grades: NDArray[Any]) -> IntArray:
    numbers = {grade: i for i, grade in enumerate(GRADES)} | {NOT_RATED: WITHDRAWN}
    return np.array([numbers[grade] for grade in grades], dtype=np.int64)


def _counts(ratings: Records, doubts: list[str]) -> FloatArray:
    """Without counts, each row is one move. Among counts, a blank is none."""
    if "count" not in ratings or (blank := np.isnan(ratings["count"])).all():
        return np.ones(len(ratings))
    if blank.any():
        others = f", as were {blank.sum() - 1} more" if blank.sum() > 1 else ""
        doubts.append(f"{ratings.place(int(blank.argmax()))}: the count is blank, and was taken as 0{others}.")
    return np.where(blank, 0.0, ratings["count"])


def _moves(ratings: Records, last_date: Date | None, doubts: list[str]) -> tuple[IntArray, IntArray, FloatArray]:
    needed = ("from", "to") if "from" in ratings or "to" in ratings else ("name", "date", "rating")
    for name in needed:
        if name not in ratings:
            raise InputError(f"ratings: there is no column '{name}'. Give from and to, or name, date and rating.")
        blank = np.isnat(ratings[name]) if name == "date" else np.array([cell is None for cell in ratings[name]])
        if blank.any():
            raise ratings.error(int(blank.argmax()), f"'{name}' is blank. Enter it, or remove the row.")
    if "from" in needed:
        return _state_numbers(ratings["from"]), _state_numbers(ratings["to"]), _counts(ratings, doubts)
    numbers: dict[str, int] = {}
    names = np.array([numbers.setdefault(name.casefold(), len(numbers)) for name in ratings["name"]])
    dates, states = ratings["date"], _state_numbers(ratings["rating"])
    order = np.lexsort((dates, names))
    same_day = (np.diff(names[order]) == 0) & (np.diff(dates[order]).astype(int) == 0)
    for row in order[1:][same_day & (np.diff(states[order]) != 0)][:1]:
        raise ratings.error(int(row), "the name has another rating on the same day. Keep only one.")
    last_day = dates.max() if last_date is None else np.datetime64(last_date)
    start, end = yearly_cohorts(names, dates, states, len(GRADES) - 1, last_day)
    return start, end, np.ones(len(start))
