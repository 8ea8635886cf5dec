"""How the results of a life book, or of the unit-linked model, enter an insurer's solvency position."""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

from xlsolv.balance_sheet import Assets
from xlsolv.balance_sheet.lines import among, single_name
from xlsolv.errors import InputError
from xlsolv.standard_formula.capital import BestEstimates
from xlsolv.standard_formula.insurer import Insurer, ModelledBusiness
from xlsolv.standard_formula.life import LIFE_STRESSES, LifeLoss
from xlsolv.standard_formula.life_book import ShockedBook
from xlsolv.standard_formula.reference import basic_curve
from xlsolv.standard_formula.scenario import Effect, EffectScenario
from xlsolv.standard_formula.unit_linked import level_run_off, linked_life_losses, with_linked_effects


def with_life_book(
    insurer: Insurer, book: ShockedBook, basic: ShockedBook, reinsurer: str, reinsurer_rating: str | None
) -> Insurer:
    """The insurer with the book's provisions, losses and reinsurance. ``basic`` is the book valued without the VA.

    The segregated and linked assets are already on the balance sheet. The reinsurers' share is added to it.
    """
    sheet, assets, currency = insurer.sheet, insurer.sheet.assets, insurer.sheet.discounting.currency
    has_units = any("linked" in block.best_estimates for block in book.blocks.values())
    if has_units and (sheet.linked_loss_share or any(model.best_estimates.linked for model in insurer.models)):
        raise InputError(
            "life_book values the unit-linked policies, so their losses would count twice. Clear unit_linked and "
            "linked_loss_share."
        )
    assets.refuse(
        assets.in_portfolio("segregated") & ~among(assets.ring_fence, [None, ""]),
        "the policies of life_book cannot be ring-fenced. Clear ring_fence, and enter the figure ring_fencing.",
    )
    effects = [
        Effect(cast(EffectScenario, row.risk), row.loss - row.recovered, row.absorbed, row.currency)
        for row in book.losses
        if row.risk not in LIFE_STRESSES
    ]
    ceded, recoveries = sum(block.recoverable for block in book.blocks.values()), dict(insurer.recoveries)
    if ceded:
        # Its duration is zero, since the book's interest rate losses are net of it.
        line = Assets.of("reinsurance", [ceded], currency, issuer=reinsurer, rating=reinsurer_rating, duration=0.0)
        assets = assets.extended(replace(line, place=lambda _: "life_book, the reinsurer"))
        name = single_name(reinsurer)
        recoveries[name] = [*recoveries.get(name, ()), *_recoveries(book)]
    share = 0.0 if has_units else sheet.linked_loss_share
    models = [
        replace(
            modelled_business(book, name),
            without_measures=modelled_business(basic, name) if basic is not book else None,
        )
        for name in book.blocks
    ]
    return replace(
        insurer,
        sheet=replace(sheet, assets=assets, effects=[*sheet.effects, *effects], linked_loss_share=share),
        figures=replace(insurer.figures, ceded_other=insurer.figures.ceded_other + ceded),
        models=[*insurer.models, *models],
        recoveries=recoveries,
        stated={*insurer.stated, "capital_at_risk"},
    )


def with_linked_model(insurer: Insurer, pvfp: float, losses: Mapping[str, float], mean_term: float | None) -> Insurer:
    """The insurer with the unit-linked model's future profits, and its ``losses`` under each shock."""
    sheet = insurer.sheet
    run_off = {"provisions": level_run_off(mean_term, basic_curve(sheet.discounting))} if mean_term else {}
    model = ModelledBusiness(BestEstimates(linked=-pvfp), linked_life_losses(losses), run_off=run_off)
    return replace(insurer, sheet=with_linked_effects(sheet, losses), models=[*insurer.models, model])


def with_projected_volumes(insurer: Insurer, book: ShockedBook) -> tuple[Insurer, str]:
    """Art. 204 asks for last year's premiums and linked expenses. The book's first year stands in for one not given."""
    volumes: dict[str, float] = {}
    for block in book.blocks.values():
        for name, amount in block.volumes.items():
            if amount and name not in insurer.stated:
                volumes[name] = volumes.get(name, 0.0) + amount
    taken = " and ".join(f"{name} of {amount:,.2f}" for name, amount in volumes.items())
    doubt = (
        f"Operational risk takes {taken} from the first projected year of life_book, which has no single premiums and "
        "no other business. Enter last year's amounts in figures."
    )
    if "life_premiums" in volumes and insurer.volumes.life_premiums_previous is None:
        volumes["life_premiums_previous"] = volumes["life_premiums"]
    return replace(insurer, volumes=replace(insurer.volumes, **volumes)), doubt if volumes else ""


def _label(block: str) -> str:
    """A name that no block of the user's cash flows is likely to have."""
    return f"life book: {block}"


def _recoveries(book: ShockedBook) -> list[LifeLoss]:
    rows = (row for row in book.losses if row.risk in LIFE_STRESSES and row.recovered)
    return [LifeLoss(row.risk, -row.recovered, block=_label(row.block)) for row in rows]


def modelled_business(book: ShockedBook, block: str) -> ModelledBusiness:
    rows = (row for row in book.losses if row.risk in LIFE_STRESSES and row.block == block)
    losses = [LifeLoss(row.risk, row.loss, row.absorbed, _label(block)) for row in rows]
    losses += [row for row in _recoveries(book) if row.block == _label(block)]
    figures = book.blocks[block]
    return ModelledBusiness(BestEstimates(**figures.best_estimates), losses, figures.capital_at_risk, figures.run_off)
