"""The three panels of histories, and the choices that a calibration and a backtest share."""

import re
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from xlsolv.errors import InputError, suggest
from xlsolv.functions import Group
from xlsolv.inputs import NUMBER, RATE, TERM, TEXT, CellError, Date, History, Number, Panel, RangeKind, Reading
from xlsolv.inputs.grid import is_number
from xlsolv.inputs.headers import plain_name, without_unit
from xlsolv.inputs.ratings import GRADES
from xlsolv.real_world import CURVE_FACTORS, RiskHistory, shipped_law
from xlsolv.real_world.law import RiskKind
from xlsolv.real_world.methods import DEFAULT_TAIL, EquityModel, RateModel, SpreadModel
from xlsolv.standard_formula.one_year import insurance_risks

TAIL = Number("degrees of freedom", low=2.5, high=1000.0)
_FEEDS_SCR = re.compile(r"yield_.*|equity|property|equity_vol|rate_vol|(currency|corporate|sovereign)(_\w+)?")
_CLOSES = {"close", "last", "px_last", "price", "ultimo", "zuletzt", "dernier", "adj_close", "index", "indexvalue"}
_DAILY_RANGE = {"high", "maximo", "hoch", "massimo", "plus_haut"}


@dataclass(frozen=True)
class Histories(RangeKind):
    """A dated panel, read into a :class:`History` whose labels are the headers as typed."""

    kind: Number
    across: str
    first_given = True

    def describe(self) -> str:
        return f"dates down and {self.across} across; each value is {self.kind.describe()}"

    def read(self, value: Any, argument: str, reading: Reading) -> History:
        layout = Panel(self.kind, TERM if self.across == "maturities" else TEXT).layout(value, argument, reading)
        wanted = layout.body.reading.column
        if wanted is None and _DAILY_RANGE & {plain_name(layout.label(j)) for j in layout.value_columns}:
            # An export of one index, with its open, high, low and volume.
            wanted = layout.label(layout.main_column())
            layout = replace(layout, body=replace(layout.body, reading=replace(layout.body.reading, column=wanted)))
        columns = layout.value_columns if wanted is None else layout.named_columns(wanted)
        panel = Panel(self.kind, needs_dates=True).history(layout)
        headers = (layout.label(j) or name for j, name in zip(columns, panel.labels, strict=True))
        return replace(panel, labels=tuple(headers))


class Panels(Group):
    """The histories, which may differ in length and frequency.

    Parameters
    ----------
    yields: Zero yields, dates down and maturities across. A blank is a missing quote. A column whose header is not a
        maturity has shocks and a backtest, but is not used for the SCR.
    indices: Levels, dates down and names across. Those named equity, property, currency, equity_vol and rate_vol
        feed the SCR.
    spreads: Credit spreads, dates down and names across. Those named corporate and sovereign feed the SCR, and so do
        corporate_BBB, sovereign_IT and the like.
    """

    yields: Annotated[History, Histories(RATE, "maturities")] | None = None
    indices: Annotated[History, Histories(NUMBER, "names")] | None = None
    spreads: Annotated[History, Histories(RATE, "names")] | None = None


class Choices(Group):
    """How histories become shocks.

    Parameters
    ----------
    rate_model, equity_model, spread_model: With history, the method that passes the backtest. The others are the
        market models, fitted with their robust options.
    tail: Degrees of freedom of each risk's Student t. Fewer give heavier tails.
    unsmooth: Whether to unsmooth an index whose returns follow each other closely, as those of property do.
    equity, property, currency, corporate, sovereign: The header of the column that is this factor, if it has another
        name.
    since, until: Leave out the rows of all three histories that are dated before or after this day.
    """

    rate_model: RateModel = "history"
    equity_model: EquityModel = "history"
    spread_model: SpreadModel = "history"
    tail: Annotated[float, TAIL] = DEFAULT_TAIL
    unsmooth: bool = True
    equity: str | None = None
    property: str | None = None
    currency: str | None = None
    corporate: str | None = None
    sovereign: str | None = None
    since: Date | None = None
    until: Date | None = None


def risk_histories(panels: Panels, choices: Choices) -> list[tuple[str, RiskHistory]]:
    """Each column given, with its header."""
    found = []
    given: dict[RiskKind, History | None] = {"yield": panels.yields, "index": panels.indices, "spread": panels.spreads}
    for kind, panel in given.items():
        chosen = _chosen_names(kind, panel.labels if panel else (), choices)
        if panel is None or panel.dates is None:
            continue
        outside = panel.dates < np.datetime64(choices.since or "NaT", "D")
        outside |= panel.dates > np.datetime64(choices.until or "NaT", "D")
        for header, values in zip(panel.labels, panel.values.T, strict=True):
            maturity = None if kind == "index" else _maturity(header)
            name = chosen.get(header) or _factor_name(kind, header, maturity, alone=len(panel.labels) == 1)
            kept = ~outside & ~np.isnan(values)
            found.append((header, RiskHistory(name, kind, panel.dates[kept], values[kept], maturity, choices.unsmooth)))
    return found


def doubts_about_names(histories: list[RiskHistory]) -> list[str]:
    """Of a kind of which nothing feeds the SCR. Other columns beside one that does are there for comparison."""
    remedies = {"index": "equity", "spread": "corporate"}
    doubts = []
    for kind, factor in remedies.items():
        names = [history.name for history in histories if history.kind == kind]
        if names and not any(map(_FEEDS_SCR.fullmatch, names)):
            doubts.append(
                f"The SCR uses the built-in calibration, not {', '.join(names[:6])}. To use a column, give it a "
                f"factor's name such as {factor}, or add the option {factor}= with its header."
            )
    return doubts


def _chosen_names(kind: RiskKind, headers: tuple[str, ...], choices: Choices) -> dict[str, str]:
    factors = {"index": ("equity", "property", "currency"), "spread": ("corporate", "sovereign")}.get(kind, ())
    chosen: dict[str, str] = {}
    for factor in factors:
        if (wanted := getattr(choices, factor)) is None:
            continue
        matches = [header for header in headers if plain_name(header) == plain_name(wanted)]
        if len(matches) != 1 or matches[0] in chosen:
            remedy = suggest(wanted, headers) if headers else "Give that history."
            raise InputError(f"the option {factor}={wanted} fits no single column of its own. {remedy}")
        chosen[matches[0]] = factor
    return chosen


def _maturity(header: str) -> float | None:
    try:
        return float(TERM.parse(without_unit(header), Reading(decimal="point")))
    except CellError:
        return None


def term_label(maturity: float) -> str:
    months = round(12 * maturity)
    return f"{months}M" if months % 12 and abs(12 * maturity - months) < 1e-9 else f"{maturity:.6g}Y"


def factor_name(typed: str) -> str:
    """In its usual spelling: Corporate bbb is corporate_BBB. Any other name stays as it is."""
    name = plain_name(typed)
    family, _, member = name.partition("_")
    if name in (*CURVE_FACTORS, *insurance_risks().factors):
        return name
    if family in ("yield", "spread") or not _FEEDS_SCR.fullmatch(name):
        return typed
    return f"{family}_{member.upper()}" if member and family in ("currency", "corporate", "sovereign") else name


def _factor_name(kind: RiskKind, header: str, maturity: float | None, *, alone: bool) -> str:
    name, code = factor_name(without_unit(header)), plain_name(header).upper()
    if kind == "yield":
        return f"yield_{term_label(maturity) if maturity else header}"
    if kind == "index":
        return "equity" if alone and plain_name(header) in _CLOSES else name
    if maturity and (is_number(name) or name[0].isdigit()):
        return f"spread_{term_label(maturity)}"
    if code in (*GRADES, "HY", "IG"):
        return "corporate" if code == "IG" else f"corporate_{code}"
    return f"sovereign_{code}" if f"sovereign_{code}" in shipped_law().factors else name
