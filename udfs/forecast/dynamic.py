"""The VA's response to shocks of its regressors."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from xlsolv.errors import InputError
from xlsolv.forecast import DynamicVa, Shock, dynamic_va
from xlsolv.forecast.history import MAX_HORIZON, month_ends
from xlsolv.functions import Missing, Result, Table, worksheet_function
from xlsolv.inputs import POSITIVE, TEXT, Cell, CellError, Columns, Field, Integer, Number, Reading, Records
from xlsolv.inputs.cells import quoted
from xlsolv.inputs.numbers import number_text

from . import arguments as va

MAX_SHOCKS = 150


@dataclass(frozen=True)
class _Shift(Number):
    """A number in a regressor's own unit. That unit is not known, so the text 40bp cannot be converted into it."""

    def convert(self, cell: Cell, reading: Reading) -> float:
        if isinstance(cell, str) and (text := number_text(cell)) and text.unit:
            raise CellError(
                f"{quoted(cell)} has a unit, but a shift is in the unit of its regressor. Enter a plain number, "
                "such as 40 for a spread kept in basis points; for a relative change, use the column factor."
            )
        return super().convert(cell, reading)


ShockTable = Annotated[
    Records,
    Columns(
        Field("regressor", TEXT),
        Field("shift", _Shift(), required=False, default=0.0),
        Field("factor", POSITIVE, required=False, default=1.0),
        Field("months", Integer(low=1, high=MAX_HORIZON), required=False, default=MAX_HORIZON),
        Field("scenario", TEXT, required=False, default="shock"),
        max_rows=MAX_SHOCKS,
    ),
]


def _example(_: Path) -> tuple[Any, ...]:
    return *va.example_ranges(), [["regressor", "shift"], ["credit_spread", 20]], 1, None, "trials=1; epochs=20"


@worksheet_function(category=va.CATEGORY, heavy=True, example=_example, shared=va.ROWS)
def va_dynamic(
    history: va.VaPanel,
    regressors: va.RegressorPanel,
    shocks: ShockTable,
    horizon: va.Horizon = 1,
    *,
    country: str | None = None,
    model: Literal["blend", "boosted", "network"] = "blend",
    spreads: va.Names | None = None,
    training: va.Training,
) -> Result:
    """The dynamic VA: the volatility adjustment after shocks to its regressors. The output va goes into SW_CURVE.

    The shocked VA is VA_FORECAST's forecast plus a change. Where a scenario shocks a spread, the change comes from
    VA_NOWCAST's link, fitted on the shocked spreads, and the network's answer stands beside it. Otherwise it is the
    boosted network's, which depends strongly on the seed, so try several seeds. Neither is EIOPA's formula: for a
    stress of every spread in the portfolio, which moves the VA more, use VA_FROM_SPREADS.

    Parameters
    ----------
    {history}
    regressors: Market or economic series, as for VA_FORECAST. Months after the history are ignored.
    shocks: Columns regressor, shift (in its own unit), factor, months and scenario. The regressor's forecast becomes
        forecast x factor + shift, for the first months or throughout. Rows of one scenario happen together.
    horizon: Months to forecast. Default: 1.
    country: The country of the summary, if not the history's first.
    model: The forecast to start from. With network, the network's change is also taken before boosting.
    spreads: The regressors that are credit spreads, or none. Default: those whose header says so, such as
        credit_spread, OAS, CDS or BBB, but not term_spread.

    Tables
    ------
    scenarios: scenario, date, country, base_bp, change_bp, va_bp, va (which is va_bp as a decimal), network_change_bp
        and method.
    links: scenario, country, spread, coefficient (basis points of VA for one unit of the spread) and explained.

    Columns
    -------
    scenario [Scenario; text], spread [Spread; text], coefficient [Coefficient; number]
    explained [Share of past changes explained; percent]

    Summary
    -------
    va [VA after the shocks; rate]: The shocked VA as a decimal, unrounded, for the first scenario in the horizon's last
        month.
    va_bp [VA after the shocks, in basis points; bp]
    base_bp [VA without the shocks; bp]: The forecast without the shocks.
    change_bp [Impact of the shocks; bp]
    country [Country; text]: The country of these figures.
    warning [Warnings; text]: Warnings about the inputs or the result; empty if there are none.
    network_change_bp [Impact according to the network; bp]
    method [Method; text]: link where the scenario shocks a spread, else network.
    """
    monthly = training.read_history(history)
    settings = training.settings()
    countries = monthly.with_at_least(settings.months_needed, settings.purpose).countries
    shown = va.position_of(country, countries)
    drivers = training.read_regressors(regressors, monthly)
    dynamic = dynamic_va(
        monthly, horizon, drivers, _scenarios(shocks), settings, boosted=model != "network", spreads=_spreads(spreads)
    )
    base = dynamic.base.values[model]
    rows = [
        (name, date, code, before, change, before + change, (before + change) * va.BASIS_POINT, network, method)
        for name, changes in dynamic.changes.items()
        for method in ["link" if name in dynamic.by_link else "network"]
        for month, date in enumerate(month_ends(dynamic.base.months).tolist())
        for code, before, change, network in zip(
            countries, base[month], changes[month], dynamic.network_changes[name][month], strict=True
        )
    ]
    header = ("scenario", "date", "country", "base_bp", "change_bp", "va_bp", "va", "network_change_bp", "method")
    headline = dict(zip(header, rows[(horizon - 1) * len(countries) + shown], strict=True))
    summary = {name: headline[name] for name in header if name not in ("scenario", "date")}
    return Result(summary, {"scenarios": Table.from_rows(header, rows), "links": _links(dynamic)}, dynamic.warnings)


def _links(dynamic: DynamicVa) -> Table | Missing:
    rows = [
        (name, country, header, coefficient, link.explained)
        for name, response in dynamic.by_link.items()
        for country, link in zip(response.countries, response.links, strict=True)
        for header, coefficient in zip(response.headers, link.coefficients.tolist(), strict=True)
    ]
    if not rows:
        return Missing("no scenario shocks a spread. If one does, name the regressor in the option spreads.")
    return Table.from_rows(("scenario", "country", "spread", "coefficient", "explained"), rows)


def _spreads(listed: va.Names | None) -> list[str] | None:
    return None if listed is None else [name for name in listed.tolist() if name.casefold() != "none"]


def _scenarios(shocks: Records) -> dict[str, list[Shock]]:
    scenarios: dict[str, list[Shock]] = {}
    for i, name in enumerate(shocks["scenario"]):
        shock = Shock(shocks["regressor"][i], shocks["shift"][i], shocks["factor"][i], int(shocks["months"][i]))
        scenarios.setdefault(name, []).append(shock)
    if (shocks["shift"] == 0).all() and (shocks["factor"] == 1).all():
        raise InputError("shocks: no row moves its regressor. Fill in a column headed shift or factor.")
    return scenarios
