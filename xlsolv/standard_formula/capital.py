"""From the modules to the basic SCR, operational risk, the SCR and the MCR."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from xlsolv.errors import InputError
from xlsolv.regime import Regime
from xlsolv.standard_formula import law
from xlsolv.standard_formula.aggregation import Aggregation, aggregate_by_law
from xlsolv.standard_formula.law_tables import CORRELATION_BSCR
from xlsolv.standard_formula.wording import shown

MODULES = tuple(CORRELATION_BSCR)
_HIGHEST_TAX_RATE = 0.4


@dataclass(frozen=True)
class BestEstimates:
    """Technical provisions without the risk margin, by kind of business."""

    guaranteed: float = 0.0
    discretionary: float = 0.0
    linked: float = 0.0
    other: float = 0.0
    non_life: float = 0.0
    health: float = 0.0
    """SLT health, which counts as life."""
    non_life_health: float = 0.0

    @property
    def all_life(self) -> float:
        return self.guaranteed + self.discretionary + self.linked + self.other + self.health

    @property
    def all_non_life(self) -> float:
        return self.non_life + self.non_life_health

    @property
    def total(self) -> float:
        return self.all_life + self.all_non_life


@dataclass(frozen=True)
class Volumes:
    """Gross earned premiums of the last 12 months and the 12 before, life without linked, and linked expenses."""

    life_premiums: float = 0.0
    life_premiums_previous: float | None = None
    non_life_premiums: float = 0.0
    non_life_premiums_previous: float | None = None
    linked_expenses: float = 0.0


@dataclass(frozen=True)
class Adjustments:
    """What lies between the basic SCR with operational risk and the SCR. Either sign of a ``lac`` means a relief."""

    lac_tp: float | None = None
    """Loss absorption by technical provisions, in place of that which the net modules give."""
    lac_dt: float = 0.0
    tax_rate: float | None = None
    ring_fencing: float = 0.0
    """Diversification lost to ring-fenced funds and matching portfolios (Art. 217)."""
    add_on: float = 0.0
    future_profits: float | None = None
    """The taxable profits that can be shown to be probable after the loss. With them, zero included, the loss
    absorption by deferred taxes is computed, unless ``lac_dt`` is entered."""
    deferred_tax: float | None = None
    """The net liability before the loss; negative for an asset."""


@dataclass(frozen=True)
class OperationalRisk:
    scr: float
    on_premiums: float
    on_provisions: float


@dataclass(frozen=True, eq=False)
class Capital:
    """The steps to the SCR. The two loss-absorbing adjustments are zero or negative, as they are reported."""

    gross: Aggregation
    net: Aggregation
    intangibles: float
    operational: OperationalRisk
    lac_tp: float
    lac_dt: float
    ring_fencing: float
    add_on: float
    warnings: tuple[str, ...]

    @property
    def bscr(self) -> float:
        return self.gross.scr + self.intangibles

    @property
    def net_bscr(self) -> float:
        return self.net.scr + self.intangibles

    @property
    def scr(self) -> float:
        return self.bscr + self.ring_fencing + self.operational.scr + self.lac_tp + self.lac_dt + self.add_on


def operational_risk(bscr: float, volumes: Volumes, provisions: BestEstimates, regime: Regime) -> OperationalRisk:
    """min(30% BSCR, the larger of the charges on premiums and on gross provisions) + 25% of linked expenses."""

    def with_growth(name: str, premiums: float, previous: float | None) -> float:
        if premiums and previous is None:
            raise InputError(f"there is no value for {name}_previous. Enter the premiums of the year before.")
        return premiums + max(premiums - law.OPERATIONAL_GROWTH.under(regime) * (previous or 0.0), 0.0)

    life = with_growth("life_premiums", volumes.life_premiums, volumes.life_premiums_previous)
    non_life = with_growth("non_life_premiums", volumes.non_life_premiums, volumes.non_life_premiums_previous)
    on_premiums = law.OPERATIONAL_LIFE_PREMIUM.under(regime) * life
    on_premiums += law.OPERATIONAL_NON_LIFE_PREMIUM.under(regime) * non_life
    life_provisions = provisions.guaranteed + provisions.discretionary + provisions.other + provisions.health
    on_provisions = law.OPERATIONAL_LIFE_PROVISIONS.under(regime) * max(life_provisions, 0.0)
    on_provisions += law.OPERATIONAL_NON_LIFE_PROVISIONS.under(regime) * max(provisions.all_non_life, 0.0)
    capped = min(law.OPERATIONAL_CAP.under(regime) * bscr, max(on_premiums, on_provisions))
    on_expenses = law.OPERATIONAL_LINKED_EXPENSES.under(regime) * volumes.linked_expenses
    return OperationalRisk(capped + on_expenses, on_premiums, on_provisions)


def solvency_capital(
    gross: Mapping[str, float],
    net: Mapping[str, float],
    intangible_assets: float,
    volumes: Volumes,
    provisions: BestEstimates,
    adjustments: Adjustments,
    regime: Regime = "current",
) -> Capital:
    """SCR = BSCR + operational risk + loss-absorbing adjustments (Dir. Art. 103), with any add-on.

    A module that ``gross`` lacks is zero, and one that ``net`` lacks absorbs nothing. Technical provisions absorb
    min(BSCR - net BSCR, future discretionary benefits) (Art. 206), and deferred taxes a part of the remaining loss.
    """
    charges = dict.fromkeys(MODULES, 0.0) | dict(gross)
    before, after = aggregate_by_law("bscr", charges, regime), aggregate_by_law("bscr", charges | dict(net), regime)
    intangibles = law.INTANGIBLES.under(regime) * intangible_assets
    operational = operational_risk(before.scr + intangibles, volumes, provisions, regime)
    warnings = []

    absorbable = max(before.scr - after.scr, 0.0)
    lac_tp = min(absorbable, max(provisions.discretionary, 0.0))
    if adjustments.lac_tp is not None:
        lac_tp = abs(adjustments.lac_tp)
        if lac_tp > max(provisions.discretionary, 0.0):
            warnings.append(
                "lac_tp is more than the discretionary benefits, which are its limit (Art. 206(1)). Lower it, or "
                "clear it to have it calculated."
            )
    elif lac_tp < absorbable:
        warnings.append(
            f"lac_tp is cut from {shown(absorbable)} to {shown(lac_tp)}, because technical provisions cannot absorb "
            "more than the future discretionary benefits (Art. 206(1))."
        )
    if lac_tp > before.scr:
        raise InputError(f"lac_tp is {shown(lac_tp)}, more than the modules' {shown(before.scr)}. Check its unit.")

    loss = before.scr + intangibles + adjustments.ring_fencing + operational.scr - lac_tp
    lac_dt, tax_doubts = _absorbed_by_taxes(loss, adjustments)
    warnings += tax_doubts
    if before.scr and not operational.scr:
        warnings.append(
            "Operational risk is zero, since no premiums, provisions or linked expenses are given. Enter them in "
            "figures."
        )
    reliefs = (0.0 - lac_tp, 0.0 - lac_dt)
    additions = (adjustments.ring_fencing, adjustments.add_on)
    return Capital(before, after, intangibles, operational, *reliefs, *additions, tuple(warnings))


def _absorbed_by_taxes(loss: float, adjustments: Adjustments) -> tuple[float, list[str]]:
    """The change of deferred taxes after the loss (Art. 207): min(tax on the loss, net liability + tax on profits).

    The profits must first support a deferred tax asset that is already there. An entered figure is held to the tax
    on the loss, and doubted where nothing supports it.
    """
    rate, profits, entered = adjustments.tax_rate, adjustments.future_profits, abs(adjustments.lac_dt)
    if profits is not None and rate is None:
        raise InputError("future_profits is given without tax_rate. Enter the rate.")
    supported = max((adjustments.deferred_tax or 0.0) + (rate or 0.0) * (profits or 0.0), 0.0)
    if not entered:
        return (0.0 if profits is None else min((rate or 0.0) * loss, supported)), []
    doubts = []
    if rate is not None and entered > rate * loss:
        entered = rate * loss
        doubts.append(f"lac_dt is cut to {shown(entered)}, the tax on the whole loss.")
    if entered > loss:
        raise InputError(
            f"lac_dt is {shown(entered)}, more than the loss of {shown(loss)} that it absorbs. Check its unit."
        )
    if rate is None and entered > _HIGHEST_TAX_RATE * loss:
        doubts.append(f"lac_dt is {entered / loss:.0%} of the loss, more than any likely tax. Enter tax_rate.")
    if adjustments.deferred_tax is not None and entered > supported:
        doubts.append(
            f"lac_dt is {shown(entered)}, but the deferred tax liability and future_profits support only "
            f"{shown(supported)} (Art. 207(2)). Enter the future_profits that you can show, or lower lac_dt."
        )
    return entered, doubts


def missing_volumes(volumes: Volumes, provisions: BestEstimates, non_life_charge: float) -> dict[str, str]:
    """By name, a warning for each volume of operational risk that is zero though the insurer has the business."""
    missing = {}
    if (provisions.all_non_life or non_life_charge) and not volumes.non_life_premiums:
        missing["non_life_premiums"] = (
            "There is non-life business but no non_life_premiums, so operational risk may be too low. Enter the gross "
            "earned premiums, or 0 in run-off."
        )
    if provisions.linked and not volumes.linked_expenses:
        missing["linked_expenses"] = (
            "There is linked business but no linked_expenses, so operational risk is too low. Enter a year's expenses."
        )
    return missing


def unclaimed_relief(deferred_tax: float, stated: Collection[str]) -> str:
    """A warning where a deferred tax liability absorbs nothing because no figure asks for it; else empty."""
    if deferred_tax <= 0 or "lac_dt" in stated or "future_profits" in stated:
        return ""
    return (
        f"The deferred tax liability of {shown(deferred_tax)} absorbs no loss, so the SCR may be too high. Enter "
        "future_profits: with 0, only the liability counts. To claim no loss absorption, enter lac_dt as 0."
    )


@dataclass(frozen=True)
class MinimumCapital:
    """The linear MCR, the corridor that the SCR sets for it, and the absolute floor."""

    linear: float
    lower: float
    upper: float
    floor: float

    @property
    def combined(self) -> float:
        return min(max(self.linear, self.lower), self.upper)

    @property
    def mcr(self) -> float:
        return max(self.combined, self.floor)


def minimum_capital(
    scr: float,
    provisions: BestEstimates,
    mcr_floor: float,
    capital_at_risk: float = 0.0,
    mcr_non_life: float | None = None,
    regime: Regime = "current",
) -> MinimumCapital:
    """The MCR of Art. 248 and 251, from best estimates net of reinsurance. The linear non-life part is an input."""
    if provisions.all_non_life > 0 and mcr_non_life is None:
        raise InputError(
            "there are non-life provisions but no mcr_non_life. Give the segments of the MCR, or enter it."
        )
    terms = (
        (law.MCR_GUARANTEED, provisions.guaranteed),
        (law.MCR_DISCRETIONARY, provisions.discretionary),
        (law.MCR_LINKED, provisions.linked),
        (law.MCR_OTHER, provisions.other + provisions.health),
        (law.MCR_CAPITAL_AT_RISK, capital_at_risk),
    )
    linear = sum(factor.under(regime) * max(volume, 0.0) for factor, volume in terms) + (mcr_non_life or 0.0)
    lower, upper = law.MCR_LOWER_SHARE.under(regime), law.MCR_UPPER_SHARE.under(regime)
    return MinimumCapital(linear, lower * scr, upper * scr, mcr_floor)
