"""From histories to the one-year law. What they lack is taken from another law, which is usually the shipped one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError, listed
from xlsolv.real_world import dependence, papers
from xlsolv.real_world.histories import RiskHistory
from xlsolv.real_world.law import CURVE_FACTORS, Risk, RiskLaw, factor_names
from xlsolv.real_world.methods import Method
from xlsolv.real_world.shocks import Shocks, history_shocks

MOST_HISTORIES = 120
AMPLE_YEARS = 10
OWN = "Your history"
_FAMILIES = ("corporate", "sovereign")


@dataclass(frozen=True)
class RiskCalibration:
    law: RiskLaw
    curve_explained: float | None
    """The share of the variance of the yields' changes that three factors hold, if they were fitted."""
    warnings: tuple[str, ...]
    shocks: dict[str, tuple[float, float]]
    """The fall and the rise of every risk, and of yields without a maturity, which have no place in the law."""


def check_histories(histories: Sequence[RiskHistory]) -> None:
    if len(histories) > MOST_HISTORIES:
        raise InputError(f"{len(histories)} histories are past the limit of {MOST_HISTORIES}. Leave some columns out.")
    names = [*CURVE_FACTORS]
    for history in histories:
        if history.name in names:
            raise InputError(f"two factors would be named {history.name}. Change the header of one column.")
        names.append(history.name)
        history.check()


def calibrate_risks(
    histories: Sequence[RiskHistory], method: Method | None = None, others: RiskLaw | None = None
) -> RiskCalibration:
    """The law of the ``histories``, and of the risks of ``others`` that they do not replace."""
    method = method or Method()
    check_histories(histories)
    curve = sorted(
        (h for h in histories if h.kind == "yield" and h.maturity), key=lambda history: history.maturity or 0.0
    )
    rest = [history for history in histories if history.kind != "yield"]
    explained, warnings = None, _doubts(histories)
    if len(curve) >= 3:
        loadings, explained = dependence.curve_loadings(dependence.changes_over(3, curve))
    else:
        loadings = _borrowed_loadings(curve, others)
        warnings += [
            "With fewer than three maturities, the rest of the curve comes from the built-in calibration."
        ] * bool(curve)
    names = [*(CURVE_FACTORS if explained else ()), *(history.name for history in rest)]
    measured = dependence.factor_correlations(curve if explained else [], loadings, rest)
    by_name = dict(zip((history.name for history in curve), loadings.round(4).tolist(), strict=True))
    shocks = _shocks(histories, method, warnings)
    own = [_risk(history, shocks[history.name], by_name.get(history.name, ()), method) for history in (*curve, *rest)]
    risks = _with_given_models(_merged(own, others.risks if others else ()), method)
    other = _by_names(others)
    correlation = dependence.extended(names, _completed(names, measured, other, warnings), factor_names(risks), other)
    law = RiskLaw(tuple(risks), dependence.rounded(correlation), method.copula_tail)
    reaches = {name: (found.down, found.up) for name, found in shocks.items()}
    return RiskCalibration(law, explained, tuple(warnings), reaches | {r.name: (r.down, r.up) for r in risks})


def _doubts(histories: Sequence[RiskHistory]) -> list[str]:
    doubts = []
    if apart := [h.name.removeprefix("yield_") for h in histories if h.kind == "yield" and not h.maturity]:
        doubts.append(
            f"The calibration and the SCR leave out the yields {listed(apart)}, whose headers are not maturities. To "
            "use them, give headers such as 3M, 1Y and 10Y."
        )
    brief = [history for history in histories if history.years < AMPLE_YEARS - 0.1]
    if short := list(dict.fromkeys("the yields" if h.kind == "yield" else h.name for h in brief)):
        doubts.append(
            f"There are fewer than {AMPLE_YEARS} years of history for {listed(short)}. If those years held no crisis, "
            "the shocks are too small. Compare them with the built-in calibration, which RISK_CALIBRATE gives without "
            "any history."
        )
    return doubts


def _shocks(histories: Sequence[RiskHistory], method: Method, warnings: list[str]) -> dict[str, Shocks]:
    shocks = {history.name: history_shocks(history, method.tail) for history in histories}
    for model in sorted({method.rates, method.equity, method.spreads} - {"history"}):
        if not (groups := papers.groups(model, histories)):
            needs = {"vasicek": "three maturities of yields", "cir": "yields", "heston_nandi": "an equity index"}
            raise InputError(
                f"the model {model} needs {needs.get(model, 'spreads')}. Give that history, or omit the option."
            )
        for group in groups:
            fit = papers.fit(model, group)
            found = papers.model_shocks(fit.model, papers.terms(fit.model, group))
            shocks |= {history.name: row for history, row in zip(group, found, strict=True)}
            warnings += [
                f"{fit.model.name} model: {text}" for text in fit.warnings if "do not" in text.lower() or "SCR" in text
            ]
        warnings.append(f"The model {model} has thin tails. Compare it with the default method in RISK_BACKTEST.")
    return shocks


def _risk(history: RiskHistory, shocks: Shocks, loadings: Sequence[float], method: Method) -> Risk:
    changes, is_yield = history.one_year_changes(), history.kind == "yield"
    return Risk(
        history.name,
        history.kind,
        shocks.down,
        shocks.median,
        shocks.up,
        None if shocks.method.endswith("model") else method.tail,
        ", ".join(filter(None, (OWN, history.period, shocks.method))),
        history.maturity if is_yield else None,
        tuple(loadings),
        (float(np.nanmin(changes)), float(np.nanmax(changes))),
        float(history.values[-1]) if is_yield else None,
    )


def _borrowed_loadings(curve: Sequence[RiskHistory], others: RiskLaw | None) -> FloatArray:
    if not (curve and others and others.yields):
        return np.tile([1.0, 0.0, 0.0], (len(curve), 1))
    known, wanted = ([item.maturity or 0.0 for item in items] for items in (others.yields, curve))
    return np.column_stack([np.interp(wanted, known, row) for row in np.transpose([r.loadings for r in others.yields])])


def _merged(own: Sequence[Risk], others: Sequence[Risk]) -> list[Risk]:
    """A history for a whole family, such as corporate, also replaces the other law's members of that family."""
    names, maturities = {risk.name for risk in own}, {risk.maturity for risk in own if risk.kind == "yield"}

    def is_replaced(risk: Risk) -> bool:
        if risk.kind == "yield":
            return len(maturities) >= 3 or risk.maturity in maturities
        family = risk.name.partition("_")[0]
        return risk.name in names or (family in _FAMILIES and family in names)

    kinds = ("yield", "index", "spread", "insurance")
    risks = [*own, *(risk for risk in others if not is_replaced(risk))]
    return sorted(risks, key=lambda risk: (kinds.index(risk.kind), risk.maturity or 0.0))


def _with_given_models(risks: list[Risk], method: Method) -> list[Risk]:
    """A model that the user has calibrated sets the shocks. The dependence remains the history's."""
    for factor, model in method.given:
        chosen = [risk for risk in risks if (risk.kind == "yield" if factor == "yields" else risk.name == factor)]
        if not chosen:
            raise InputError(f"there is no factor {factor} for the {model.name} model to describe. Give its history.")
        terms = [risk.maturity or papers.SPREAD_TERM for risk in chosen]
        changed = {
            risk.name: replace(risk, down=down, median=median, up=up, tail=None, source=f"Your {name}")
            for risk, (down, median, up, name) in zip(chosen, papers.model_shocks(model, terms), strict=True)
        }
        risks = [changed.get(risk.name, risk) for risk in risks]
        if factor in _FAMILIES:
            risks = [r for r in risks if not r.name.startswith(f"{factor}_") or r.source.startswith(OWN)]
    return risks


def _by_names(law: RiskLaw | None) -> dict[str, dict[str, float]]:
    if law is None:
        return {}
    rows = zip(law.factors, law.correlation.tolist(), strict=True)
    return {name: dict(zip(law.factors, row, strict=True)) for name, row in rows}


def _completed(
    names: list[str], matrix: FloatArray, other: dict[str, dict[str, float]], warnings: list[str]
) -> FloatArray:
    if unmeasured := [(names[i], names[j]) for i, j in np.argwhere(np.isnan(np.triu(matrix)))]:
        pairs = listed([f"{first} with {second}" for first, second in unmeasured])
        warnings.append(
            f"Too few common dates to correlate {pairs}. The correlation of the built-in calibration is used, or zero "
            "if it has none. Give histories that overlap for longer."
        )
    for i, j in np.argwhere(np.isnan(matrix)):
        matrix[i, j] = other.get(names[i], {}).get(names[j], 0.0)
    return dependence.positive_definite(matrix)
