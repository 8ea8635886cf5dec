"""The liabilities that need no simulation, entered into the ledger: given cash flows, term assurance and annuities."""

import itertools
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.balance_sheet import ValuedSheet
from xlsolv.balance_sheet.liabilities import LIFE_BUSINESSES
from xlsolv.balance_sheet.lines import among, group_numbers
from xlsolv.curves import Curve
from xlsolv.internal_model.insurer.buckets import Ledger, Linear
from xlsolv.internal_model.insurer.curve_moves import Basis
from xlsolv.internal_model.insurer.factors import Factors
from xlsolv.life import LifeStress
from xlsolv.life.protection import Protection
from xlsolv.parallel import map_blocks
from xlsolv.proxies import sobol_design
from xlsolv.real_world import RiskLaw, tails

LAPSE_RISE = "lapse_rise"
"""The move that is the factor lapse where that is positive, and else zero."""
_INFLATION_PER_EXPENSE = 0.1
"""The standard formula joins a rise of 10% in expenses with one point more of their inflation (Art. 140)."""
_STRESSED_FACTORS = {"expense": "expenses", "lapse_up": "lapse", "lapse_down": "lapse"}
_DEGREE, _DEGREE_WITH_CATASTROPHE = 5, 2
_REACH = 1 - 1e-5
"""The polynomials are fitted up to this quantile of each factor."""
_TOLERANCE = 0.005
_MATERIAL = 0.05
"""Of the assets. Smaller cash flows without stresses, such as claims to be paid, get no warning."""


def life_stress(changes: Mapping[str, FloatArray] | Mapping[str, float]) -> LifeStress:
    """The stress for these changes of the insurance risks. One that is not named stays as it is."""
    expenses = changes.get("expenses", 0.0)
    return LifeStress(
        mortality_factor=(1 + changes.get("mortality", 0.0)) * (1 - changes.get("longevity", 0.0)),
        first_year_mortality=changes.get("catastrophe", 0.0),
        lapse_factor=1 + changes.get("lapse", 0.0),
        mass_lapse=changes.get("mass_lapse", 0.0),
        expense_factor=1 + expenses,
        expense_inflation=_INFLATION_PER_EXPENSE * expenses,
    )


def enter_cash_flows(
    ledger: Ledger, account: int, sheet: ValuedSheet, factors: Factors, standard: RiskLaw
) -> list[str]:
    """Each stressed column is taken in proportion to its factor, whose size in ``standard`` gave it. Gives warnings."""
    flows, discounting = sheet.sheet.liabilities, sheet.sheet.discounting
    currencies, discounts = flows.currencies(discounting.currency), flows.discount_factors(discounting)
    with_va = among(flows.measure, ["va", "va_transitional"]) & discounting.use_va
    groups, first = group_numbers(zip(currencies.tolist(), with_va.tolist(), strict=True))
    unmodelled = []
    for group, line in enumerate(first.tolist()):
        lines, is_local = groups == group, currencies[line] == discounting.currency
        basis: Basis = "market" if not is_local else "va" if with_va[line] else "basic"
        currency = Linear.of(None if is_local else factors.find("currency", currencies[line]))
        ledger.add(account, flows.time[lines], -sheet.liability_values[lines], [currency], basis=basis)
        for stress, amounts in flows.stressed.items():
            rise = (np.nan_to_num(amounts - flows.amount) * discounts)[lines]
            if rise.any() and stress in ("disability", "revision"):
                unmodelled.append(stress)
            elif rise.any() and (factor := factors.find(_STRESSED_FACTORS.get(stress, stress))):
                share = _share_of_stress(stress, factor, standard)
                ledger.add(account, flows.time[lines], -rise, [currency, share], basis=basis)
    life_value = sheet.liability_values[among(flows.business, (*LIFE_BUSINESSES, None))].sum()
    doubts = {
        f"The internal model has no {' or '.join(dict.fromkeys(unmodelled))} risk, so those stressed cash flows are "
        "not used.": bool(unmodelled),
        "The liabilities have no stressed cash flows, such as a column mortality, so they bear no insurance risk.": (
            not flows.stressed and life_value > _MATERIAL * sheet.sheet.assets.value.sum()
        ),
        "The internal model has no non-life or health underwriting risk: such cash flows bear market risk alone.": (
            not among(flows.business, (*LIFE_BUSINESSES, None)).all()
        ),
        "Discretionary and linked cash flows under liabilities stay fixed, so they follow no assets and absorb no "
        "loss. Give their model points instead.": among(flows.business, ("discretionary", "linked")).any(),
        "The matching adjustment stays fixed when spreads move, which overstates the spread risk.": (
            among(flows.measure, ["ma"]).any() and bool(discounting.ma)
        ),
    }
    return [text for text, found in doubts.items() if found]


def _share_of_stress(stress: str, factor: str, standard: RiskLaw) -> Linear:
    risk = standard.risk(factor)
    if stress == "lapse_down":
        return Linear(0.0, ((factor, 1 / risk.down), (LAPSE_RISE, -1 / risk.down)))
    return Linear.of(LAPSE_RISE if stress == "lapse_up" else factor, 1 / risk.up, 0.0)


def enter_protection(ledger: Ledger, account: int, policies: Protection, curve: Curve, factors: Factors) -> str:
    """The value at each node, net of reinsurance, is a polynomial in the insurance risks. Gives a warning, if any.

    Annuities follow longevity, and term assurance follows mortality, catastrophe and lapses.
    """
    is_term, amounts = policies.product == "term", policies.amounts
    risks = ["mortality", "lapse", "catastrophe"] if is_term else ["longevity"]
    risks += ["expenses"] * bool(amounts.expense.any() or amounts.acquisition.any())
    names = [name for name in risks if factors.find(name)]
    staying = Linear.of(factors.find("mass_lapse") if is_term else None, -1.0)

    def on_nodes(changes: FloatArray) -> FloatArray:
        stress = life_stress(dict(zip(names, changes.tolist(), strict=True)))
        return -ledger.on_nodes(np.array(policies.payment_times()[:-1]), _net_outgo(policies, curve, stress))

    today = on_nodes(np.zeros(len(names)))
    ledger.add(account, ledger.nodes, today, [staying], basis="va")
    if not names:
        return ""
    powers = _powers(names)
    low, high = np.array([_range(factors.law, name) for name in names]).T
    # The cosine crowds the points towards the ends, where a polynomial would otherwise stray.
    cosines = np.cos(sobol_design(2 * len(powers) + 4, np.zeros(len(names)), np.full(len(names), np.pi), seed=1))
    points, scale = low + (high - low) * (1 + cosines) / 2, np.maximum(np.maximum(-low, high), 1e-12)
    design = np.prod((points / scale)[:, None] ** powers, axis=2)
    changes = np.array(list(map_blocks(on_nodes, list(points), local=True))) - today
    coefficients = np.linalg.lstsq(design, changes)[0]
    for power, values in zip(powers, coefficients, strict=True):
        term = [Linear.of(names[i], 1 / scale[i], 0.0) for i in np.repeat(np.arange(len(names)), power)]
        ledger.add(account, ledger.nodes, values, [staying, *term], basis="va")
    error, size = (np.abs(each.sum(axis=1)).max() for each in (design @ coefficients - changes, changes))
    if error <= _TOLERANCE * size:
        return ""
    return (
        f"The insurance shocks are so large that the {policies.product} policies are revalued only to within "
        f"{error / size:.1%} of their largest change. Check the risks' shocks and tails."
    )


def _net_outgo(policies: Protection, curve: Curve, stress: LifeStress) -> FloatArray:
    """By kind of flow and step, the value today of what is paid less what the reinsurer pays."""
    gross, amounts = policies.project(curve, stress).discounted, policies.amounts
    outgo = np.array([-gross.premiums, gross.commission, gross.expenses, gross.deaths, gross.annuities])
    if amounts.quota_share.any():
        share = replace(policies, amounts=amounts._replace(policies=amounts.policies * amounts.quota_share))
        ceded = share.project(curve, stress).discounted
        outgo[0] += ceded.premiums * (1 - policies.rules.reinsurance_commission)
        outgo[3:] -= ceded.deaths, ceded.annuities
    return outgo


def _powers(names: list[str]) -> IntArray:
    """By term and factor. A catastrophe changes one year alone, so its effect is linear."""
    rows = (dict(zip(names, row, strict=True)) for row in itertools.product(range(_DEGREE + 1), repeat=len(names)))
    most = {0: _DEGREE, 1: 1 + _DEGREE_WITH_CATASTROPHE}
    return np.array(
        [[*row.values()] for row in rows if 0 < sum(row.values()) <= most.get(row.get("catastrophe", 0), 0)]
    )


def _range(law: RiskLaw, name: str) -> FloatArray:
    risk = law.risk(name)
    reach = tails.quantile(risk.tail, _REACH) / tails.quantile(risk.tail)
    ends = risk.changes(np.array([-reach, reach]))
    return np.array([min(ends[0], 0.0), max(ends[1], 0.0)])
