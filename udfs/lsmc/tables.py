"""The tables that explain an SCR, and the plain names of risks and factors."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.functions import Missing, Table
from xlsolv.internal_model import Repricing
from xlsolv.internal_model.history_check import ShockCheck
from xlsolv.lsmc.capital import CapitalRun
from xlsolv.lsmc.explanation import Explanation
from xlsolv.lsmc.risk_model import RiskModel

from .subject import Subject

_MOVE_MATURITIES = (1, 5, 10, 20)
_PER_UNIT = {"bp": 10_000.0, "%": 100.0}
_LABELS = {
    "rate_level": "Level of rates",
    "excess_return": "Fund return",
    "equity_drift": "Drift of equity",
    "short_rate": "Short rate",
    "interest": "Interest rates",
    "level": "Level of the curve",
    "slope": "Slope of the curve",
    "curvature": "Curvature of the curve",
    "volatility": "Implied volatilities",
    "equity_vol": "Volatility of equity",
    "rate_vol": "Volatility of rates",
    "spread": "Corporate spreads",
    "corporate": "Corporate spreads",
    "sovereign": "Government spreads",
    "default": "Default and migration",
    "lapse": "Lapses",
    "va": "Volatility adjustment",
    "yield": "Spot rate",
}


def label(name: str) -> str:
    """In plain English: sovereign_IT is "Government spreads, IT"."""
    family, _, member = name.replace(" ", "_", 1).partition("_")
    if name not in _LABELS and member and (family in _LABELS or family == "currency"):
        return f"{label(family)}, {member.replace('_', ' ')}"
    return _LABELS.get(name) or name.replace("_", " ").capitalize()


def point_labels(model: RiskModel, shocks: FloatArray) -> list[str]:
    """What each row of ``shocks`` moves."""
    labels = []
    for number, row in enumerate(shocks, 1):
        moved = [f"{label(model.factors[j])}: {'up' if row[j] > 0 else 'down'}" for j in np.flatnonzero(row)]
        labels.append(f"Several factors, point {number}" if len(moved) > 1 else "".join(moved) or "No shock")
    return labels


def risk_names(model: RiskModel) -> tuple[str, ...]:
    return tuple(model.risk_groups or model.factors)


def risk_table(run: CapitalRun, explanation: Explanation, charges: Mapping[str, float]) -> Table:
    names, risks = risk_names(run.model), explanation.risks
    return Table(
        {
            "risk": names,
            "scr": [risk.scr.value for risk in risks],
            "mean": [risk.mean for risk in risks],
            "std_error": [risk.scr.std_error for risk in risks],
            "shock": [None if math.isnan(risk.shock) else risk.shock for risk in risks],
        }
        | ({"standard_formula": [charges.get(name) for name in names]} if run.model.risk_groups else {})
    )


def factor_table(run: CapitalRun, explanation: Explanation) -> Table:
    risk_of = {factor: risk for risk, factors in run.model.risk_groups.items() for factor in factors}
    rows = [
        (name, risk_of.get(name, name), label(name), alone.scr.value, alone.scr.std_error, alone.shock)
        for name, alone in zip(run.model.factors, explanation.factors, strict=True)
    ]
    return Table.from_rows(["factor", "risk", "label", "scr", "std_error", "shock"], rows)


def allocation_table(run: CapitalRun, explanation: Explanation) -> Table:
    parts = np.append(explanation.allocation, explanation.no_shock_loss.value)
    shares = parts / run.scr.value if run.scr.value else [None] * len(parts)
    return Table(risk=[*risk_names(run.model), "no_shock"], contribution=parts, share=shares)


def overview_table(run: CapitalRun, explanation: Explanation, charges: Mapping[str, float]) -> Table:
    """Each column builds up to its SCR. A charge of the standard formula that has no like risk gets a row too."""
    names, scr, no_shock = risk_names(run.model), run.scr.value, explanation.no_shock_loss.value
    rows: list[list[float | str | None]] = [
        [label(name), risk.scr.value - no_shock, charges.get(name), part]
        for name, risk, part in zip(names, explanation.risks, explanation.allocation.tolist(), strict=True)
    ]
    others = {name: charge for name, charge in charges.items() if charge and name not in (*names, "total")}
    rows += [[label(name), None, charge, None] for name, charge in others.items()]
    if no_shock:
        rows.append(["Loss without a shock", no_shock, None, no_shock])
    alone = sum(risk.scr.value - no_shock for risk in explanation.risks) + no_shock
    standard = charges.get("total")
    spared = None if standard is None else standard - sum(charges.get(name, 0.0) for name in (*names, *others))
    rows += [["Diversification", scr - alone, spared, None], ["SCR", scr, standard, scr]]
    shares = (row[3] / scr if scr and isinstance(row[3], float) else None for row in rows)
    return Table.from_rows(
        ["label", "scr", "standard_formula", "contribution", "share"],
        ([*row, share] for row, share in zip(rows, shares, strict=True)),
    )


def move_table(subject: Subject, explanation: Explanation) -> Table:
    moves = subject.moves(explanation.biting_scenario)
    rows = [(name, label(name), change * _PER_UNIT[unit], unit) for name, change, unit in moves]
    return Table.from_rows(["factor", "label", "move", "unit"], rows)


def history_table(checks: Sequence[ShockCheck]) -> Table:
    def row(check: ShockCheck) -> list[float | str | None]:
        shocks = (check.model, check.yardstick, check.worst_year)
        sized = (None if shock is None else shock * _PER_UNIT[check.unit] for shock in shocks)
        return [
            check.factor,
            f"{label(check.factor)}: {check.direction}",
            check.unit,
            *sized,
            check.share,
            check.passed,
        ]

    header = ["factor", "label", "unit", "model", "yardstick", "worst_year", "share", "passed"]
    return Table.from_rows(header, map(row, checks))


def rate_move_table(subject: Subject, run: CapitalRun, explanation: Explanation) -> Table:
    level = run.settings.level
    single = np.array([subject.level_shock(run.scenarios), explanation.biting_scenario])
    rows = []
    for maturity in _MOVE_MATURITIES:
        moves = subject.spot_moves(run.scenarios, maturity)
        by_level, biting = subject.spot_moves(single, maturity)
        rows.append((maturity, by_level, moves.mean(), *np.quantile(moves, [1 - level, level]), biting))
    return Table.from_rows(["maturity", "level_sd", "mean", "down", "up", "biting"], rows)


def martingale_table(tests: dict[str, Repricing] | Missing) -> Table | Missing:
    if isinstance(tests, Missing):
        return tests
    target = tests["bond"].target
    columns = {"maturity": np.arange(1, len(target) + 1), "discount": target}
    for asset, test in tests.items():
        columns |= {asset: test.simulated, f"{asset}_std_error": test.std_error}
    return Table(columns, passed=np.all([test.passed for test in tests.values()], axis=0))
