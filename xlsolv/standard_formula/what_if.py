"""The whole solvency position, computed again from the inputs that a sensitivity leaves."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from xlsolv.balance_sheet import Assets, ValuedSheet
from xlsolv.balance_sheet.carrying import moved_assets
from xlsolv.balance_sheet.lines import among
from xlsolv.internal_model import Model
from xlsolv.life import Book, Terms, UnitLinked
from xlsolv.regime import Regime
from xlsolv.standard_formula.book_run import BookRun
from xlsolv.standard_formula.equity import within_corridor
from xlsolv.standard_formula.insurer import Insurer
from xlsolv.standard_formula.position import Position, solvency_position
from xlsolv.standard_formula.sensitivity import Refit, Sensitivity, moved_curves
from xlsolv.standard_formula.unit_linked import LinkedValuation, fund_mismatch, unit_linked_losses
from xlsolv.standard_formula.with_life_book import with_life_book, with_linked_model, with_projected_volumes

_FIXED_FIGURES = (
    "health", "non_life", "linked_non_unit", "transitional_deduction", "restricted_own_funds", "default_absorbed",
    "health_absorbed", "tier1_restricted", "tier2", "tier3",
)  # fmt: skip
_FIXED_ADJUSTMENTS = ("lac_tp", "lac_dt", "future_profits", "ring_fencing", "add_on")


@dataclass(frozen=True, eq=False)
class LinkedRun:
    """The unit-linked portfolio of the internal model, and how it is simulated."""

    model: Model
    pairs: int
    seed: int


@dataclass(frozen=True, eq=False)
class Outcome:
    """The position after one sensitivity."""

    assets: float
    technical_provisions: float
    own_funds: float
    """Those that are eligible to cover the SCR."""
    scr: float
    note: str
    """What else moved, or did not."""
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class WhatIf:
    """An insurer with all that is needed to value it again. ``insurer`` is without the two models' results."""

    insurer: Insurer
    refit: Refit
    regime: Regime = "current"
    book: BookRun | None = None
    linked: LinkedRun | None = None
    risk_margin_regime: Regime | None = None
    offset_currencies: bool | None = None
    va_per_government_spread: float = 0.0
    va_per_corporate_spread: float = 0.0
    """How much the VA rises for a rise of 1 in all such spreads."""
    _linked_values: dict[Hashable, LinkedValuation] = field(default_factory=dict, init=False, repr=False)

    def after(self, change: Sensitivity) -> Outcome:
        """Move every input, value the policies on the same random numbers, and run the standard formula."""
        insurer, sheet, regime = self.insurer, self.insurer.sheet, self.regime
        # Market prices know no UFR and no VA.
        markets = moved_curves(sheet.discounting, self.refit, regime, change.rates)
        assets = moved_assets(self._valued, change.move(sheet.assets, markets))
        discounting = moved_curves(sheet.discounting, self.refit, regime, change.rates, change.ufr, self._va(change))
        flows = change.liabilities(sheet.liabilities, discounting.currency, regime)
        adjustment = change.symmetric_adjustment(insurer.figures.symmetric_adjustment, regime)
        insurer = replace(
            insurer,
            sheet=replace(sheet, assets=assets, liabilities=flows, discounting=discounting),
            figures=replace(insurer.figures, symmetric_adjustment=adjustment),
        )
        units, doubts = _units(assets) / _units(sheet.assets) if _units(sheet.assets) else 1.0, []
        if run := self.linked:
            # Many rows leave this portfolio alone, and it is valued without the VA.
            if (key := (units, change.lapses, adjustment, change.rates, change.ufr)) not in self._linked_values:
                model, curves = _moved_model(run.model, units, change.lapses), discounting.curves[discounting.currency]
                self._linked_values[key] = unit_linked_losses(
                    model, curves, adjustment or 0.0, regime, pairs=run.pairs, seed=run.seed
                )
            valued = self._linked_values[key]
            doubts.append(fund_mismatch(assets, valued.fund, run.model.economy.equity_share))
            insurer = with_linked_model(insurer, valued.pvfp.value, valued.losses, valued.mean_term)
        if self.book:
            moved = replace(self.book, book=_moved_book(self.book.book, units, change.lapses))
            books = moved.shocked(assets, discounting, adjustment, regime, only_reported=True)
            reported = books.get("va", books["basic"])
            insurer = with_life_book(insurer, reported, books["basic"], *self.book.reinsurer)
            insurer, volume_doubt = with_projected_volumes(insurer, books["basic"])
            doubts += [*reported.warnings, volume_doubt]
        position = solvency_position(insurer, regime, self.risk_margin_regime, self.offset_currencies)
        amounts = position.technical_provisions, position.scr_cover.eligible, position.capital.scr
        total = float(insurer.sheet.assets.value.sum())
        return Outcome(total, *amounts, self._note(change, adjustment, position), (*position.warnings, *doubts))

    def fixed_inputs(self) -> list[str]:
        """The inputs that are results of other calculations, and that no sensitivity can therefore move."""
        insurer, discounting = self.insurer, self.insurer.sheet.discounting
        found = {
            "the amounts of the liabilities' cash flows": len(insurer.sheet.liabilities.time),
            "life_losses": insurer.life_losses,
            "effects": insurer.sheet.effects,
            "the tables of non-life": insurer.non_life,
            "the tables of health": insurer.health,
            **{name: getattr(discounting, name) for name in ("ma", "transitional_adjustment")},
            **{name: getattr(insurer.figures, name) for name in _FIXED_FIGURES},
            **{name: getattr(insurer.adjustments, name) for name in _FIXED_ADJUSTMENTS},
        }
        return [name for name, given in found.items() if given]

    @cached_property
    def _valued(self) -> ValuedSheet:
        return self.insurer.sheet.valued()

    @property
    def _uses_va(self) -> bool:
        discounting = self.insurer.sheet.discounting
        return discounting.use_va and discounting.curves[discounting.currency].has_va

    def _va(self, change: Sensitivity) -> float:
        """One country's share of the reference portfolio is not known here, so its spread moves no VA."""
        by_government = self.va_per_government_spread * change.government_spread * (change.country is None)
        return (change.va + by_government + self.va_per_corporate_spread * change.corporate_spread) * self._uses_va

    def _note(self, change: Sensitivity, adjustment: float | None, position: Position) -> str:
        sheet, spreads, va = self.insurer.sheet, change.corporate_spread or change.government_spread, self._va(change)
        flows, bounded = sheet.liabilities, within_corridor(adjustment or 0.0, self.regime)
        has_lapses = any(np.isfinite(flows.stressed.get(risk, np.nan)).any() for risk in ("lapse_up", "lapse_down"))
        markets = change.rates or change.equity or change.property or spreads
        capital, bonuses = position.capital, position.best_estimates.discretionary
        notes = {
            "No VA is in use.": change.va and not self._uses_va,
            "The VA does not move.": spreads and self._uses_va and not va,
            f"The VA moves by {1e4 * va:+.3g} bp.": spreads and va,
            "The matching adjustment does not move.": spreads and sheet.discounting.ma,
            f"The symmetric adjustment becomes {bounded:.1%}.": change.equity and adjustment is not None,
            "Bonuses given as cash flows do not react.": markets and flows.discretionary.any(),
            "Cash flows are interpolated between their lapse stresses.": change.lapses and has_lapses,
            "No input depends on lapse rates.": change.lapses and not (has_lapses or self.book or self.linked),
            "The future profits of linked business are not recalculated.": (markets or change.lapses)
            and self.insurer.figures.linked_non_unit,
            "Bonuses can absorb no more of the SCR.": 0 < bonuses == -capital.lac_tp,
        }
        return " ".join(note for note, applies in notes.items() if applies)


def _units(assets: Assets) -> float:
    return float(assets.value[assets.linked].sum())


def _scaled(rates: Sequence[float], change: float) -> list[float]:
    return [min(rate * (1 + change), 1.0) for rate in rates]


def _moved_book(book: Book, units: float, lapses: float) -> Book:
    """The units follow the linked assets. Guarantees and with-profit reserves stay as they are."""
    policies = book.policies
    fund = np.where(among(policies.product, ["unit_linked"]), units, 1.0) * policies.fund
    schedules = {name: book.lapse_rates.get(name, [Terms().lapse_rate]) for name in set(policies.product.tolist())}
    return replace(
        book,
        policies=replace(policies, fund=fund, lapse_rate=np.minimum(policies.lapse_rate * (1 + lapses), 1.0)),
        lapse_rates={name: _scaled(rates, lapses) for name, rates in schedules.items()},
    )


def _moved_model(model: Model, units: float, lapses: float) -> Model:
    portfolio = model.product.portfolio
    points = portfolio.points
    points = replace(points, fund=points.fund * units, lapse_rate=np.minimum(points.lapse_rate * (1 + lapses), 1.0))
    return replace(model, product=UnitLinked(replace(portfolio, points=points)))
