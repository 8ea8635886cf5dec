"""A life book with its assets and markets, cut into the blocks that are valued."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.balance_sheet import Assets
from xlsolv.balance_sheet.classes import DERIVATIVES, EQUITIES
from xlsolv.balance_sheet.lines import among, group_numbers, single_name
from xlsolv.curves import Curve
from xlsolv.errors import InputError, suggest
from xlsolv.esg import Drivers, Market, Scenarios
from xlsolv.life import defaults
from xlsolv.life.accounts import Accounts
from xlsolv.life.blocks import Block, LinkedBlock, OwnBlock, SavingsBlock, WithProfitBlock
from xlsolv.life.book import Book
from xlsolv.life.cohorts import Grouping, form_cohorts
from xlsolv.life.installed import find_product
from xlsolv.life.protection import Protection
from xlsolv.life.segregated import SegregatedFund
from xlsolv.life.shock import NO_SHOCK, Shock

COVER_TOLERANCE = 0.001
"""A fund's book value may fall short of its reserves by this share, as from rounding."""
_LARGE_SURPLUS = 0.25
_UNITS_TOLERANCE = 0.01
_MIX_TOLERANCE = 0.1


@dataclass(frozen=True, eq=False)
class LifeModel:
    """Plain arrays only, so that it can be sent to a cluster."""

    blocks: tuple[Block, ...]
    protection: tuple[Protection, ...]
    curve: Curve
    market: Market
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        book: Book,
        curve: Curve,
        market: Market | None = None,
        assets: Assets | None = None,
        grouping: Grouping = "auto",
    ) -> Self:
        """Of ``assets``, only the lines of the portfolio segregated are projected."""
        blocks: list[Block] = []
        warnings: list[str] = []
        protection = []
        products, firsts = group_numbers(book.policies.product.tolist())
        for number, product in enumerate(map(str, book.policies.product[firsts])):
            part = book if len(firsts) == 1 else book.take(np.flatnonzero(products == number))
            if product == "with_profit":
                funds, doubts = _segregated_funds(part, curve, assets, grouping)
                blocks, warnings = [*blocks, *funds], [*warnings, *doubts]
            elif product == "unit_linked":
                cohorts = form_cohorts(part, grouping)
                blocks.append(LinkedBlock(product, product, book.rules, _reserve(part), cohorts.years, cohorts))
            elif product in ("term", "annuity"):
                protection.append(Protection.of(part))
            else:
                blocks.append(OwnBlock.of(part, find_product(product)))
        if blocks and market is None:
            warnings.append(defaults.MARKET_ASSUMED)
        return cls(tuple(blocks), tuple(protection), curve, market or defaults.DEFAULT_MARKET, tuple(warnings))

    @property
    def times(self) -> FloatArray:
        """Those at which the paths are needed."""
        return np.arange(max([1, *(block.years for block in self.blocks)]) + 1.0)

    @property
    def funds(self) -> list[WithProfitBlock]:
        return [block for block in self.blocks if isinstance(block, WithProfitBlock)]

    @property
    def units(self) -> float:
        """The value of the linked policies' units, those of a user's own product among them."""
        return sum(block.reserve for block in self.blocks if not isinstance(block, WithProfitBlock))

    @property
    def cohort_years(self) -> int:
        """A measure of the work for one path."""
        return sum(len(block.cohorts.table) for block in self.blocks if isinstance(block, SavingsBlock))

    def units_doubt(self, assets: Assets) -> str:
        """The linked assets decide how far the units fall in a shock, and the assumptions how they move afterwards."""
        held, units = float(assets.value[assets.linked].sum()), self.units
        if not units:
            return ""
        if held < units / 2:
            raise InputError(
                f"assets: the units are worth {units:,.0f}, but the assets of the portfolio linked only "
                f"{held:,.0f}. Mark the assets that back the unit-linked policies."
            )
        share = float(assets.value[assets.linked & assets.is_in(*EQUITIES)].sum()) / held
        assumed = self.blocks[0].rules.equity_share
        if abs(held / units - 1) <= _UNITS_TOLERANCE and abs(share - assumed) <= _MIX_TOLERANCE:
            return ""
        return (
            f"The linked assets are {held:,.0f} with {share:.0%} in equity, but the units are {units:,.0f} "
            f"with an equity_share of {assumed:.0%}. Make the two agree."
        )

    def scenarios(self, drivers: Drivers, shock: Shock = NO_SHOCK) -> Scenarios:
        """The paths with the shock's curve and volatilities."""
        if np.any(shock.rate_vol != 1) or np.any(shock.equity_vol != 1):
            drivers = drivers.scaled(rates=shock.rate_vol, equity=shock.equity_vol)
        return drivers.on(shock.curve or self.curve)

    def path_profits(self, drivers: Drivers, shock: Shock = NO_SHOCK) -> FloatArray:
        """On each path, the discounted profits of all simulated blocks. Its mean is their assets less best estimate."""
        paths = self.scenarios(drivers, shock)
        profits = np.zeros(paths.deflator.shape[1])
        for block in self.blocks:
            profits += (Accounts(*block.shocked(paths, shock)).profit * paths.deflator[: block.years + 1]).sum(axis=0)
        return profits

    def fund_values(self, line_values: FloatArray) -> dict[str, FloatArray]:
        """``Shock.funds``, from the value of every asset line after a move: ``Revaluation.assets_after``."""
        return {block.name: block.fund.class_values(line_values) for block in self.funds}

    def on(self, curve: Curve, assets: Assets) -> Self:
        """The same book on another curve, with each bond's payments found again from its market value."""
        moved = {f.name: replace(f, fund=SegregatedFund.of(assets, f.fund.lines, curve)) for f in self.funds}
        return replace(self, curve=curve, blocks=tuple(moved.get(block.name, block) for block in self.blocks))


def assumed_assets(book: Book, curve: Curve, currency: str) -> tuple[Assets, list[str]]:
    """What backs a book for which no assets are given, and the warnings that say so.

    The units are invested as the rules have it, without credit risk. Term assurance and annuities are backed by cash.
    """
    policies, rules = book.policies, book.rules
    with_profit = book.take(np.flatnonzero(policies.is_in("with_profit")))
    funds = _by_name(with_profit.policies.segregated_fund.tolist())
    lines = defaults.fund_lines({name: _reserve(with_profit.take(rows)) for name, rows in funds.items()}, curve)
    is_linked = ~among(policies.product, ("with_profit", "term", "annuity"))
    units, cash = _reserve(book.take(np.flatnonzero(is_linked))), 0.0
    for rows in (np.flatnonzero(policies.is_in(product)) for product in ("term", "annuity")):
        if len(rows):
            protection = Protection.of(book.take(rows))
            cash += protection.backing(protection.project(curve))
    duration = rules.bond_duration / (1 + float(curve.spot(rules.bond_duration)))
    lines += [
        {"asset_class": "equity_type1", "value": rules.equity_share * units, "portfolio": "linked"},
        {"asset_class": "cash", "value": (1 - rules.equity_share) * units, "portfolio": "linked", "duration": duration},
        {"asset_class": "cash", "value": cash, "portfolio": "general"},
    ]
    warnings = [defaults.FUND_ASSUMED] * bool(funds) + [defaults.CASH_ASSUMED] * bool(cash)
    return defaults.as_assets(lines, currency), warnings


def _reserve(book: Book) -> float:
    return float(book.policies.policies @ book.policies.fund)


def _by_name(names: list[str | None]) -> dict[str | None, IntArray]:
    """The rows of each fund, under the first spelling of its name."""
    keys = {name: single_name(name or "") for name in set(names)}
    groups, firsts = group_numbers(map(keys.__getitem__, names))
    return {names[first]: np.flatnonzero(groups == number) for number, first in enumerate(firsts.tolist())}


def _segregated_funds(
    book: Book, curve: Curve, assets: Assets | None, grouping: Grouping
) -> tuple[list[WithProfitBlock], list[str]]:
    parts = {name: book.take(rows) for name, rows in _by_name(book.policies.segregated_fund.tolist()).items()}
    warnings = [defaults.FUND_ASSUMED] if assets is None else []
    if assets is None:
        assets = defaults.as_assets(defaults.fund_lines({name: _reserve(part) for name, part in parts.items()}, curve))
    segregated = np.flatnonzero(among(assets.portfolio, ["segregated"]))
    held = {name: segregated[rows] for name, rows in _by_name(assets.segregated_fund[segregated].tolist()).items()}
    blocks = []
    for name, part in parts.items():
        lines, reserve = _lines_of(name, part, held, is_only=len(parts) == 1), _reserve(part)
        fund, called = SegregatedFund.of(assets, lines, curve), f"the fund {name}" if name else "the segregated fund"
        book_value = fund.book_values.sum()
        if book_value < (1 - COVER_TOLERANCE) * reserve or min(book_value, fund.values.sum()) <= 0:
            raise InputError(
                f"{assets.place(lines[0])}: the assets of {called} have a book value of {book_value:,.2f}, which does "
                f"not cover the reserves of {reserve:,.2f} of its policies (the first is {part.policies.place(0)}). "
                "Assign more assets to the fund, enter their book_value, or check that fund is the reserve of one "
                "policy and in the same unit."
            )
        if book_value > (1 + _LARGE_SURPLUS) * reserve + 1e-6:
            warnings.append(
                f"The assets of {called} have a book value of {book_value:,.0f} for reserves of {reserve:,.0f}. The "
                "excess is taken to be the shareholders'. Check that no policies are missing."
            )
        if assets.is_in(*DERIVATIVES)[lines].any():
            warnings.append(f"The derivatives of {called} are projected as cash, so they hedge nothing after today.")
        cohorts, label = form_cohorts(part, grouping), f"with_profit {name}" if name else "with_profit"
        blocks.append(WithProfitBlock(label, "with_profit", book.rules, reserve, cohorts.years, cohorts, fund))
    return blocks, warnings


def _lines_of(name: str | None, part: Book, held: Mapping[str | None, IntArray], is_only: bool) -> IntArray:
    """The asset lines of a fund. Where there is one fund, either table may leave its name out."""
    if is_only and len(held) == 1 and (name is None or None in held):
        return next(iter(held.values()))
    for other, lines in held.items():
        if name and single_name(other or "") == single_name(name):
            return lines
    named = [other for other in held if other]
    if not held:
        problem = "no asset has the portfolio segregated. Mark the assets that back the with-profit policies."
    elif name is None:
        problem = "there are several segregated funds. Name this policy's in the column segregated_fund."
    else:
        remedy = suggest(name, named) if named else "Name it in the assets' column segregated_fund."
        problem = f"no asset belongs to the segregated fund '{name}'. {remedy}"
    raise InputError(f"{part.policies.place(0)}: {problem}")
