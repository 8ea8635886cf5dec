"""The ranges that the proxy functions take: fitting points, scenarios, and a proxy's own table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError, suggest
from xlsolv.inputs import (
    NUMBER,
    TEXT,
    Choice,
    Columns,
    Field,
    Frame,
    LabelledMatrix,
    Matrix,
    NumericColumns,
    Reading,
    Records,
)
from xlsolv.inputs.headers import plain_name
from xlsolv.proxies import Proxy
from xlsolv.proxies.basis import MAX_FACTORS, MAX_TERMS
from xlsolv.proxies.table import read_proxy

_VALUE_HEADERS = ("value", "pvfp", "own_funds", "nav", "bel", "loss")
_LIABILITY_HEADERS = ("bel", "loss", "liability", "liabilities", "best_estimate", "technical_provisions")
_PROBABILITY_HEADERS = ("weight", "weights", "probability", "prob", "likelihood_ratio")
_NOISE_HEADERS = ("weight", "variance", "std_error")
_LABEL_HEADER = re.compile(
    r"(?:(?:outer_)?(?:scenario|scen|sim|simulation|run|trial|point|path|row)_?)?(?:id|no|nr|number|index)?|unnamed_\d+"
)


class FactorRanges(Columns):
    """Risk factors, each with a low below its high."""

    def __init__(self) -> None:
        super().__init__(
            Field("factor", TEXT, aliases=("name", "risk_factor", "risk"), unique=True),
            Field("low", NUMBER, aliases=("min", "minimum", "lower", "from")),
            Field("high", NUMBER, aliases=("max", "maximum", "upper", "to")),
            max_rows=MAX_FACTORS,
        )

    def read(self, value: Any, argument: str, reading: Reading) -> Records:
        factors = super().read(value, argument, reading)
        for row in np.flatnonzero(factors["low"] >= factors["high"]).tolist():
            raise factors.error(row, f"the low of '{factors['factor'][row]}' is not below its high. Correct them.")
        return factors


class ProxyRows(Columns):
    """The table of a proxy, read back into the proxy."""

    def __init__(self) -> None:
        super().__init__(
            Field("kind", Choice(("factor", "count", "term"))),
            Field("name", TEXT),
            *(Field(name, NUMBER, required=False, default=np.nan) for name in ("value", "std_error", "low", "high")),
            max_rows=MAX_FACTORS + 1 + MAX_TERMS,
        )

    def read(self, value: Any, argument: str, reading: Reading) -> Proxy:  # type: ignore[override]
        rows = super().read(value, argument, reading)
        cells = zip(rows["kind"], rows["name"], rows["value"], rows["low"], rows["high"], strict=True)
        return read_proxy(cells, rows.error)


Points = Annotated[Frame, NumericColumns()]
Factors = Annotated[Records, FactorRanges()]
ProxyTable = Annotated[Proxy, ProxyRows()]
Covariance = Annotated[LabelledMatrix, Matrix()]


@dataclass(frozen=True)
class FittingColumns:
    """What each of the user's columns is for."""

    points: FloatArray
    values: FloatArray
    settings: dict[str, Any]
    """The factors' names and bounds and the values' weights or variances, as keywords of the fit."""
    doubts: list[str]


def fitting_columns(points: Frame, values: Frame | None, factors: Records | None, header: str | None) -> FittingColumns:
    """Tell the factors from the value, from what is known of its noise, and from a column of scenario numbers."""
    results = values or points
    if len(results.values) != len(points.values):
        raise InputError(
            f"there are {len(points.values):,} points but {len(results.values):,} values. Give a row of each."
        )
    listed = [] if factors is None else factors["factor"].tolist()
    position = value_column(results, "values" if values else "points", header, listed)
    value = results.values[:, position]
    settings = _noise_settings([points, values] if values else [points], listed)
    sign_doubts = _sign_doubts(results.names[position])
    if factors is not None:
        matrix, doubts = factor_columns(points, listed, "points")
        bounds = factors["low"], factors["high"]
        return FittingColumns(matrix, value, settings | {"factors": listed, "bounds": bounds}, doubts + sign_doubts)
    others = {name: points.values[:, j] for j, name in enumerate(points.names) if values or j != position}
    unused = [name for name, column in others.items() if _is_no_factor(name, column, value)]
    names = [name for name in others if name not in unused]
    if not names:
        raise InputError("points: there is no column of risk factors. Extend the range over them.")
    remedy = "If one of them is a risk factor, list all the factors in the argument factors."
    doubts = [f"Not taken as risk factors: {', '.join(unused)}. {remedy}"] if unused else []
    matrix, _ = factor_columns(points, names, "points")
    return FittingColumns(matrix, value, settings | {"factors": names}, doubts + sign_doubts)


def nested_columns(
    points: Frame, values: Frame | None, factors: Sequence[str], header: str | None
) -> tuple[tuple[FloatArray, FloatArray, FloatArray], list[str]]:
    """Nested points, their values and the standard errors of these, which are zero unless stated; and any doubt."""
    results, argument = (values, "nested_values") if values else (points, "nested")
    if len(results.values) != len(points.values):
        raise InputError(
            f"there are {len(points.values):,} nested points but {len(results.values):,} values. Give a row of each."
        )
    matrix, doubts = factor_columns(points, factors, "nested")
    value = results.values[:, value_column(results, argument, header, [] if values else factors)]
    variances = _noise_settings([points, values] if values else [points], factors).get("variances", np.zeros(1))
    if variances.min() < 0:
        raise InputError(f"{argument}: a standard error or variance is negative. Correct it.")
    return (matrix, value, np.sqrt(variances)), doubts


def _sign_doubts(header: str) -> list[str]:
    """A proxy's table does not say what it is a proxy of, and PROXY_SCR takes it for own funds."""
    if plain_name(header) not in _LIABILITY_HEADERS:
        return []
    return [f"A rise of '{header}' is a loss, so PROXY_SCR needs the option adverse=rise."]


def refuse_weights(scenarios: Frame, factors: Sequence[str]) -> None:
    """Unequal probabilities must not be passed over like any other column."""
    taken = {_spelling(name) for name in factors}
    for name, column in zip(scenarios.names, scenarios.values.T, strict=True):
        if plain_name(name) in _PROBABILITY_HEADERS and _spelling(name) not in taken and np.ptp(column) > 0:
            raise InputError(
                f"scenarios: the column '{name}' varies, but the scenarios must be equally likely. Leave it out, or "
                "give SAMPLE_VAR the losses from PROXY_VALUE with these weights."
            )


def _noise_settings(frames: Sequence[Frame], factors: Sequence[str]) -> dict[str, Any]:
    """The weights or variances in a column of that name, unless it is a listed factor, as a variance may well be."""
    taken = {_spelling(name) for name in factors}
    found = {
        plain_name(name): frame.values[:, j]
        for frame in frames
        for j, name in enumerate(frame.names)
        if plain_name(name) in _NOISE_HEADERS and _spelling(name) not in taken
    }
    if len(found) > 1:
        raise InputError(f"the columns {' and '.join(found)} each describe the noise. Keep only one of them.")
    if "std_error" in found:
        # The sign is kept so that a negative one is refused.
        return {"variances": found["std_error"] * np.abs(found["std_error"])}
    return {f"{name}s": column for name, column in found.items()}


def value_column(frame: Frame, argument: str, header: str | None, factors: Sequence[str]) -> int:
    """The position of the column of values: the one named, the only one possible, or the one with a usual header."""
    if header is not None:
        return _position(frame, header, argument)
    taken = {_spelling(name) for name in factors}
    possible = [
        j
        for j, name in enumerate(frame.names)
        if _spelling(name) not in taken
        and plain_name(name) not in _NOISE_HEADERS
        and not _is_label(name, frame.values[:, j])
    ]
    usual = [j for j in possible if plain_name(frame.names[j]) in _VALUE_HEADERS]
    counter = np.arange(1, len(frame.values) + 1)
    for found in (possible, usual, [j for j in possible if not np.array_equal(frame.values[:, j], counter)]):
        if len(found) == 1:
            return found[0]
    raise InputError(
        f"{argument}: it is not clear which of {', '.join(frame.names[:40])} holds the values. "
        "Head that column 'value', or name it with the option value=NAME."
    )


def factor_columns(frame: Frame, factors: Sequence[str], argument: str) -> tuple[FloatArray, list[str]]:
    """The columns of the factors in their order, found by name, and any doubt. Other columns are passed over."""
    if frame.names == tuple(factors):
        return frame.values, []
    if frame.names == tuple(f"x{j + 1}" for j in range(len(factors))) and set(frame.names).isdisjoint(factors):
        return frame.values, [f"{argument}: there is no header, so the columns are taken as {', '.join(factors)}."]
    return frame.values.take([_position(frame, name, argument) for name in factors], axis=1), []


def _position(frame: Frame, name: str, argument: str) -> int:
    for simplify in (str.casefold, _spelling):
        found = [j for j, header in enumerate(frame.names) if simplify(header) == simplify(name)]
        if len(found) == 1:
            return found[0]
    raise InputError(f"{argument}: there is no column '{name}'. {suggest(name, frame.names)}")


def _spelling(name: str) -> str:
    """A name without case and spacing. A unit stays: 'rate (%)' is another factor than 'rate'."""
    return re.sub(r"[\s_]+", "", name.casefold())


def _is_label(header: str, column: FloatArray) -> bool:
    """Whether a column numbers the scenarios. Its header alone cannot tell: an equity factor may be called index."""
    return bool(_LABEL_HEADER.fullmatch(plain_name(header)) and (column == np.floor(column)).all())


def _is_no_factor(header: str, column: FloatArray, values: FloatArray) -> bool:
    """Whether a column numbers the scenarios, describes the noise, or holds a result of the valuation."""
    is_result = plain_name(header) in (*_NOISE_HEADERS, *_VALUE_HEADERS) or np.array_equal(column, values)
    return is_result or _is_label(header, column)
