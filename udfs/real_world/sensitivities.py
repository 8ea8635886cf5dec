"""Sensitivities as an actuary keeps them: a factor or a key rate, its shock, and the change in own funds."""

import math
import re
from dataclasses import dataclass, replace
from typing import Annotated, NamedTuple

import numpy as np

from xlsolv.errors import InputError, suggest
from xlsolv.inputs import NUMBER, TERM, TEXT, CellError, Columns, Field, Number, Reading, Records
from xlsolv.inputs.cells import Unit
from xlsolv.inputs.headers import plain_name
from xlsolv.inputs.numbers import number_text
from xlsolv.inputs.table_layout import TableLayout
from xlsolv.real_world import CURVE_FACTORS, RiskLaw
from xlsolv.real_world.delta_normal import CURVE, Sensitivity

from .arguments import factor_name
from .table import UNIT

PARALLEL_MATURITY = 10.0
_SHOCK = Field("shock", TEXT, aliases=("bump", "shift", "stress", "size", "bump_size", "shock_size"))
_CHANGES = ("change_in_own_funds", "own_funds_change", "delta_own_funds", "delta_nav", "change_in_nav", "impact", "pnl")
_NOT_OWN_FUNDS = ("bel", "liability", "liabilities", "provisions", "estimate", "scr", "ratio", "loss")
_RATE_WORDS = r"(?:interest_rates?|interest|key_rates?|rates?|yield_curve|yields?|curve|parallel(?:_shift)?|ir|krd?)"
_ALIASES = {
    "equities": "equity", "real_estate": "property", "fx": "currency", "expense": "expenses", "lapses": "lapse",
    "equity_volatility": "equity_vol", "rate_volatility": "rate_vol", "corporate_spread": "corporate",
    "corporate_spreads": "corporate", "sovereign_spread": "sovereign", "sovereign_spreads": "sovereign",
}  # fmt: skip
_DECIMAL = Number("a shock such as 50bp or -25%", unit="decimal")
_LARGEST_ABSOLUTE, _LARGEST_BARE_ABSOLUTE = 0.1, 0.03


class SensitivityColumns(Columns):
    """Each shock is read here, but checked only once the law has said what kind of factor it moves."""

    def __init__(self) -> None:
        super().__init__(
            Field("factor", TEXT, aliases=("risk", "risk_factor", "name", "sensitivity", "key_rate"), required=False),
            _SHOCK,
            Field("change", NUMBER, aliases=_CHANGES, required=False, false_friends=_NOT_OWN_FUNDS),
            Field("maturity", TERM, aliases=("tenor", "term"), required=False),
            Field("unit", UNIT, required=False),
            Field("loss", NUMBER, aliases=("loss_of_own_funds",), required=False),
            Field("up", NUMBER, aliases=("change_up", "impact_up"), required=False, false_friends=_NOT_OWN_FUNDS),
            Field("down", NUMBER, aliases=("change_down", "impact_down"), required=False, false_friends=_NOT_OWN_FUNDS),
            max_rows=500,
            least_unnamed=3,
        )

    def _records(self, layout: TableLayout) -> Records:
        rows = super()._records(layout)
        body = rows.source
        if sum(("change" in rows, "loss" in rows, "up" in rows or "down" in rows)) != 1:
            raise body.error(
                "give the effect on own funds in one way: a column change, a column loss, or columns up and down."
            )
        common = body.unit_in([layout.label(_SHOCK)]) or body.reading.unit
        cells = body.columns[layout.positions["shock"]]
        sizes, units = [], []
        reading = NUMBER.settle(cells, body.reading)
        for i, cell in enumerate(cells):
            own = text.unit if isinstance(cell, str) and (text := number_text(cell)) else None
            unit = (rows["unit"][i] if "unit" in rows else None) or common
            try:
                sizes.append(_DECIMAL.parse(cell, replace(reading, unit=unit)))
            except CellError as error:
                raise rows.error(i, str(error)) from None
            units.append(_Notation(own or unit, in_cell=own is not None))
        return Records({**rows.columns, "shock": np.array(sizes), "notation": np.array(units, dtype=object)}, body)


Sensitivities = Annotated[Records, SensitivityColumns()]


@dataclass(frozen=True)
class _Notation:
    """The unit in which a shock was typed, and whether its own cell says so."""

    unit: Unit | None
    in_cell: bool


class Line(NamedTuple):
    """A sensitivity under the user's own name for it."""

    name: str
    sensitivity: Sensitivity
    is_absolute: bool


def read_sensitivities(rows: Records, law: RiskLaw) -> tuple[list[Line], list[str]]:
    """One line for each factor or key rate, from its one or two shocks; and any doubts."""
    results: dict[tuple[str, float | None], list[tuple[float, float]]] = {}
    first_rows, doubts = dict[tuple[str, float | None], int](), []
    for i in range(len(rows)):
        try:
            name, maturity = key = _factor(rows, i)
            risk = _in_law(name, law)
            _check_unit(risk, _is_absolute(risk, law), rows["shock"][i], rows["notation"][i])
            pairs = results.setdefault(key, [])
            pairs += _results(rows, i)
            if len({shock > 0 for shock, _ in pairs}) < len(pairs):
                raise InputError(
                    f"{_label(name, maturity)} is shocked twice in one direction. Keep one rise and one fall, which is "
                    "negative. If the rows are parts of one sensitivity, add them up."
                )
        except InputError as error:
            raise rows.error(i, str(error)) from None
        first_rows.setdefault(key, i)
    lines = []
    for (name, maturity), pairs in results.items():
        risk, row = _in_law(name, law), first_rows[name, maturity]
        if name == CURVE and maturity is None and sum(other == CURVE for other, _ in results) > 1:
            raise rows.error(row, "a parallel shift beside key rates counts the curve twice. Keep one or the other.")
        if risk in ("longevity", "mass_lapse", "catastrophe") and max(pairs)[0] < 0:
            meaning = "A fall of mortality rates by 20% is a longevity shock of +20%" if risk == "longevity" else ""
            raise rows.error(row, f"the shock to {risk} is negative. {meaning or 'Give it as a positive share'}.")
        sensitivity = Sensitivity.measured(risk, pairs, (maturity or PARALLEL_MATURITY) if risk == CURVE else None)
        lines.append(Line(_label(name, maturity), sensitivity, _is_absolute(risk, law)))
        doubts.append(_doubt(name, maturity, sensitivity))
    return lines, doubts


def _label(name: str, maturity: float | None) -> str:
    return name if maturity is None else f"the {maturity:g}-year rate"


def _factor(rows: Records, i: int) -> tuple[str, float | None]:
    """The factor's name in its usual spelling, or the curve with a maturity, which a parallel shift lacks."""
    typed = (rows["factor"][i] if "factor" in rows else None) or ""
    beside = float(rows["maturity"][i]) if "maturity" in rows and rows["maturity"][i] >= 0 else None
    if not typed and beside is None:
        raise InputError("there is no factor. Name one, such as equity, or give a key rate's maturity, such as 10Y.")
    if side := re.search(r"[\s_]+(up|down)$", typed, re.IGNORECASE):
        typed = typed[: side.start()]
        if (side[1].lower() == "up") != (rows["shock"][i] > 0):
            raise InputError(f"the name says {side[1]}, but the sign of the shock does not. A fall is negative.")
    words = _RATE_WORDS.replace("_", r"[\s_]")
    rest = re.sub(rf"(?<![a-z]){words}(?![a-z])", "", typed, flags=re.IGNORECASE).strip(" _,:()")
    try:
        maturity = (
            TERM.parse(rest, Reading(decimal="comma" if "," in rest else "point")) if rest[:1].isdigit() else None
        )
    except CellError:
        maturity = None
    if rest and maturity is None:
        if beside is not None:
            raise InputError(f"'{typed}' has a maturity, which only a key rate takes. Add up its rows, without one.")
        return _ALIASES.get(plain_name(typed)) or factor_name(typed), None
    if None not in (maturity, beside) and maturity != beside:
        raise InputError(f"'{typed}' has the maturity {beside:g} beside it. Correct one of the two.")
    if 0 in (maturity, beside):
        raise InputError("a key rate's maturity is 0. Give one such as 3M.")
    return CURVE, maturity or beside


def _in_law(name: str, law: RiskLaw) -> str:
    if name == CURVE:
        if not law.yields:
            raise InputError("the risks have no yields. Keep the rows of the curve in their table.")
        return name
    if name in CURVE_FACTORS:
        raise InputError(f"{name} has no unit. Give the curve's sensitivities by key rate, such as 5Y and 10Y.")
    known = {factor.casefold(): factor for factor in law.factors if factor not in CURVE_FACTORS}
    family, _, member = name.partition("_")
    if name.casefold() in known:
        return known[name.casefold()]
    if family in ("currency", "corporate", "sovereign") and 0 < len(member) <= 3:
        return law.factor_for(family, member)
    raise InputError(
        f"'{name}' is neither a key rate, such as 10Y, nor a factor of the risks. {suggest(name, known.values())}"
    )


def _is_absolute(risk: str, law: RiskLaw) -> bool:
    return risk in (CURVE, "catastrophe") or law.risk(risk).kind == "spread"


def _check_unit(risk: str, is_absolute: bool, shock: float, notation: _Notation) -> None:
    """Refuse a shock that is believable in another unit than the one it was read in."""
    size, unit, example = abs(shock), notation.unit, "50bp or 0.5%" if is_absolute else "-25%"
    remedy = f"Write the unit in the cell, as text such as {example}"
    if not size:
        raise InputError("the shock is 0. Give the size of the shock behind the change in own funds.")
    if unit is None and (size > _LARGEST_BARE_ABSOLUTE if is_absolute else size >= 1):
        raise InputError(
            f"the shock of {shock:g} could be in basis points, per cent or decimals. {remedy}, or add a column unit."
        )
    if unit == "bp" and not is_absolute:
        raise InputError(
            f"{risk} moves in proportion to its level, not by basis points. Give the shock in per cent of today's "
            "level: from 80 bp to 90 bp is 12.5%."
        )
    # Excel holds a cell that shows 25% as 0.25, which a unit beside it would divide again.
    smallest = {"bp": 1e-4, "pct": _LARGEST_BARE_ABSOLUTE / 100 if is_absolute else 0.01}.get(unit or "", 0.0)
    if not notation.in_cell and size < smallest * (1 - 1e-9):
        raise InputError(
            f"in the stated unit the shock is only {100 * shock:.3g}%, so the cell may hold a decimal. {remedy}."
        )
    if size > _LARGEST_ABSOLUTE if is_absolute else shock < -1:
        kind = "an absolute change" if is_absolute else "a relative change"
        raise InputError(
            f"a shock of {shock:.0%} is too large for {risk}, where it is {kind}, such as {example}. Correct it."
        )


def _results(rows: Records, i: int) -> list[tuple[float, float]]:
    """The row's pairs of a shock and the change in own funds."""
    shock = float(rows["shock"][i])
    columns = {"change": (shock, 1), "loss": (shock, -1), "up": (abs(shock), 1), "down": (-abs(shock), 1)}
    pairs = [(size, sign * float(rows[name][i])) for name, (size, sign) in columns.items() if name in rows]
    if not (pairs := [pair for pair in pairs if not math.isnan(pair[1])]):
        raise InputError("the change in own funds is blank. Enter it, or remove the row.")
    return pairs


def _doubt(name: str, maturity: float | None, sensitivity: Sensitivity) -> str:
    if name == CURVE and maturity is None:
        return (
            f"The parallel shift is taken to move with the {PARALLEL_MATURITY:g}-year rate, and misses twists of the "
            "curve. Give key rates, or a maturity beside it."
        )
    if name in ("equity", "property") and sensitivity.slope < 0:
        return f"Own funds rise when {name} falls. If that is not so, check the signs: a fall and a loss are negative."
    if name in ("equity_vol", "rate_vol"):
        return f"The shock to {name} is taken as relative: a volatility that rises from 20% to 25% rises by 25%."
    return "" if name.casefold() == sensitivity.risk.casefold() else f"{name} is taken to move as {sensitivity.risk}."
