"""What a position's inputs contradict, leave out or make hard to believe."""

from xlsolv.balance_sheet.liabilities import NON_LIFE_BUSINESSES
from xlsolv.balance_sheet.lines import among, single_name
from xlsolv.errors import InputError
from xlsolv.regime import Regime
from xlsolv.standard_formula.capital import BestEstimates, MinimumCapital, missing_volumes
from xlsolv.standard_formula.health import SLT_STRESSES
from xlsolv.standard_formula.insurer import CEDED_BUSINESSES, Insurer
from xlsolv.standard_formula.life import offset_doubts
from xlsolv.standard_formula.modules import Modules
from xlsolv.standard_formula.wording import shown

NO_CAPITAL_AT_RISK = (
    "There are life provisions but no capital_at_risk, so the MCR may be too low. Enter it net of reinsurance; it is 0 "
    "only if no death or disability costs more than the provisions."
)


def check_consistency(insurer: Insurer, provisions: BestEstimates) -> None:
    figures, adjustments = insurer.figures, insurer.adjustments
    has_health = figures.health or insurer.health
    faults = {
        "the transitionals on interest rates and on technical provisions exclude each other (Dir. Art. 308c(4)). "
        "Clear transitional_adjustment or transitional_deduction.": (
            figures.transitional_deduction and insurer.sheet.discounting.transitional_adjustment
        ),
        "there are non-life provisions, but no charge for them. Enter non_life or health, or give their volumes.": (
            provisions.non_life > 0 and not (figures.non_life or insurer.non_life or has_health)
        ),
        "there are health provisions, but no charge for them. Enter health, or give its volumes and losses.": (
            (provisions.health or provisions.non_life_health) and not has_health
        ),
        "health is entered as a figure, and its tables are filled in too. Clear one of the two.": figures.health
        and insurer.health,
        "non_life is entered as a figure, and its tables are filled in too. Clear one of the two.": (
            figures.non_life and insurer.non_life
        ),
        "tax_basis_net_assets is given without tax_rate. Enter the rate.": (
            figures.tax_basis_net_assets is not None and adjustments.tax_rate is None
        ),
    }
    for fault in (fault for fault, found in faults.items() if found):
        raise InputError(fault)


def omissions(insurer: Insurer, provisions: BestEstimates, modules: Modules, minimum: MinimumCapital) -> list[str]:
    """Figures that are left out, though the other inputs suggest that they exist. An entered zero settles each."""
    figures, flows, life = insurer.figures, insurer.sheet.liabilities, modules.life.gross
    only_annuities = life.charge("longevity") and not (life.charge("mortality") or life.charge("catastrophe"))
    at_risk = figures.capital_at_risk or any(model.capital_at_risk for model in insurer.models)
    receives_premiums = (among(flows.business, ("guaranteed", "other", "health")) & (flows.amount < 0)).any()
    missing = missing_volumes(insurer.volumes, provisions, modules.gross["non_life"])
    if receives_premiums and not insurer.volumes.life_premiums:
        missing["life_premiums"] = (
            "The cash flows hold premiums but life_premiums is not given, so operational risk may be too low. "
            "Enter the gross earned premiums."
        )
    if provisions.all_life and not at_risk and not only_annuities and minimum.linear < minimum.upper:
        missing["capital_at_risk"] = NO_CAPITAL_AT_RISK
    writes_non_life = insurer.volumes.non_life_premiums or modules.gross["non_life"]
    if writes_non_life and figures.mcr_non_life is None and not insurer.mcr_volumes:
        missing["mcr_non_life"] = (
            "There is non-life business but no mcr_volumes, so the MCR may be too low. Give them, or mcr_non_life."
        )
    return [doubt for name, doubt in missing.items() if name not in insurer.stated]


def uncovered_provisions(insurer: Insurer, retained: BestEstimates, modules: Modules) -> list[str]:
    """Business with provisions, net of reinsurance, that the tables of its module leave out or show in another unit."""
    found = []
    for table, risk, held in (
        ("non_life_volumes", modules.non_life, retained.non_life),
        ("health_volumes", modules.health, retained.non_life_health),
    ):
        if risk is None:
            continue
        # The provisions are for claims outstanding and for unearned premiums, so the two volumes about cover them.
        volume = sum(segment.premium_volume + segment.reserve_volume for segment in risk.premium_reserve.segments)
        if volume < held / 2:
            found.append(
                f"The premiums and reserves in {table} add up to {shown(volume)}, against net provisions of "
                f"{shown(held)}, so premium and reserve risk is too low. Give every segment, in the same unit."
            )
    if retained.health and insurer.health and not any(row.risk in SLT_STRESSES for row in insurer.health.losses):
        found.append("There are SLT health provisions but no SLT loss. Enter each stress's loss in health_losses.")
    return found


def doubts(insurer: Insurer, provisions: BestEstimates, modules: Modules, margin: float, regime: Regime) -> list[str]:
    figures, adjustments, sheet = insurer.figures, insurer.adjustments, insurer.sheet
    assets, life = float(sheet.assets.value.sum()), modules.life.gross
    has_run_off = insurer.run_off is not None or insurer.risk_run_offs
    ceded, recoverables = figures.ceded.total, sheet.assets.total("reinsurance")
    states_ceded = ceded or any(f"ceded_{name}" in insurer.stated for name in CEDED_BUSINESSES)
    units = float(sheet.assets.value[sheet.assets.linked].sum())
    linked_profit, owed, held = units - provisions.linked, provisions.total - units, assets - units
    unfenced = among(sheet.liabilities.measure, ["ma"]) & among(sheet.liabilities.fences, [None])
    reinsurers = {single_name(name or "") for name in sheet.assets.issuer[sheet.assets.is_in("reinsurance")]}
    found = {
        "There are life provisions but no life risk. Give stressed cash flows or life_losses.": (
            provisions.all_life != provisions.health and not life.scr
        ),
        "The linked business has future profits but no lapse risk. Give its loss under mass_lapse.": (
            linked_profit > 1e-9 * assets and life.scr and not life.charge("lapse")
        ),
        "There are non_life provisions but only a health charge. Give the volumes of non-life, or give the cash flows "
        "the business non_life_health.": provisions.non_life > 0 and not modules.gross["non_life"],
        "There is non-life risk but no non-life cash flow, so its provisions are missing and its risk margin runs off "
        "with the other business. Give the flows the business non_life.": (
            modules.gross["non_life"] and not among(sheet.liabilities.business, NON_LIFE_BUSINESSES).any()
        ),
        "Under the current rules a matching portfolio has a notional SCR of its own. Name it in the column ring_fence "
        "of its assets and cash flows, or enter ring_fencing.": (
            regime == "current" and sheet.discounting.ma and unfenced.any() and not adjustments.ring_fencing
        ),
        "No deferred tax is computed, since tax_basis_net_assets is not given. Enter it in figures.": (
            adjustments.tax_rate and figures.tax_basis_net_assets is None
        ),
        f"The assets hold reinsurance of {shown(recoverables)}, but nothing is ceded, so the MCR is on gross "
        "provisions. Enter ceded_other, ceded_non_life or whichever share applies.": recoverables and not states_ceded,
        f"The ceded provisions add up to {shown(ceded)}, but the reinsurance among the assets to "
        f"{shown(recoverables)}. Make ceded_other and the other shares agree with it.": (
            states_ceded and abs(ceded - recoverables) > 0.05 * max(abs(ceded), abs(recoverables))
        ),
        f"The reinsurer '{min(insurer.recoveries.keys() - reinsurers, default='')}' relieves life losses but is not "
        "among the assets, so its default risk is missing. Add a line of the class reinsurance, even with a value "
        "of 0.": insurer.recoveries.keys() - reinsurers,
        "lac_tp is entered as one total, so the risk margin deducts it from all risks alike. For an exact figure, "
        "clear it and enter the amount absorbed beside each loss.": adjustments.lac_tp
        and modules.gross["market"] > 0.1 * life.scr > 0,
        "linked_non_unit has no term, so in the risk margin the lapse risk of these profits follows the run-off of "
        "the other cash flows. Give run_off, or replace linked_non_unit by the charges as cash flows.": (
            figures.linked_non_unit < 0
            and life.charge("lapse")
            and not (has_run_off or among(sheet.liabilities.business, ["linked"]).any())
        ),
        f"transitional_deduction exceeds the risk margin by {shown(figures.transitional_deduction - margin)}. EIOPA's "
        "guidelines take that excess off the provisions of the linear MCR. It is not taken off here, so the MCR may be "
        "too high.": figures.transitional_deduction > margin,
        "The modelled policies have no run-off of their own, so their risk margin follows the run-off of the "
        "liabilities' cash flows. Give run_off.": (
            not has_run_off and any(not model.run_off for model in insurer.models)
        ),
        f"Without the unit-linked funds, the best estimate is {shown(owed)} against assets of {shown(held)}. Check "
        "that all tables are in the same unit, and that payments are positive.": (
            not -assets <= owed <= 3 * assets or 0 < owed < held / 200
        ),
        f"Life risk is {shown(life.scr)} and the risk margin {shown(margin)}, against assets of {shown(assets)}. "
        "Check the unit of the losses.": max(life.scr, margin) > assets,
    }
    return [*(doubt for doubt, applies in found.items() if applies), *offset_doubts(modules.life_losses)]
