"""The whole insurer as read from ranges, by the readers of LIFE_VALUE and SF_SOLVENCY."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.balance_sheet import Assets, BalanceSheet, Liabilities
from xlsolv.balance_sheet.discounting import CurrencyCurves, Curves, Discounting
from xlsolv.errors import InputError
from xlsolv.esg.swaptions import BENCHMARKS, Swaptions, low_vol_doubt
from xlsolv.functions import Estimate, Missing, Table
from xlsolv.inputs import Reading, Records
from xlsolv.inputs.life_tables import LifeTableRange
from xlsolv.internal_model import Choices, InsurerModel, Repricing
from xlsolv.internal_model.history_check import ShockCheck, check_law, check_members
from xlsolv.internal_model.martingale import market_martingales
from xlsolv.life import SAMPLE_MORTALITY, Book, Portfolio
from xlsolv.real_world import RiskLaw, shipped_law
from xlsolv.standard_formula.charges import FEW_PATHS, risk_charges
from xlsolv.standard_formula.law_tables import CURRENCY_PEGS
from xlsolv.standard_formula.one_year import insurance_risks

from ..balance_sheet.assets import to_asset_list
from ..balance_sheet.liabilities import to_liabilities
from ..curves.tables import past_the_curve
from ..life.assumptions import assumptions_as_used
from ..life.declarations import funds_doubt, market_doubts
from ..life.policies import POLICY_COLUMNS, to_book
from ..standard_formula.arguments import Basis, Measures
from ..standard_formula.tables import valuation_day
from .insurer_credit import to_credit_basis, to_dynamic_va
from .insurer_ranges import InsurerOptions, factor_array
from .subject import Subject

if TYPE_CHECKING:
    from .declarations import ModelInputs

_MATERIAL_SHARE = 0.05
"""Of the SCR."""
_NOT_SIMULATED = Missing("nothing is simulated: there is no with-profit or unit-linked policy.")


@dataclass(frozen=True)
class InsurerSubject(Subject):
    model: InsurerModel
    law: RiskLaw
    """As given, with the factors that the book does not bear."""
    sheet: BalanceSheet
    book: Book | None
    given: dict[str, Any]
    """The assumptions."""
    options: InsurerOptions
    read_doubts: list[str]
    illustrative: list[str]
    """The arguments on default and migration that were left out."""
    setting = "calibrated"

    @property
    def doubts(self) -> list[str]:
        return [*self.read_doubts, *self.model.warnings]

    def result_doubts(self, ac0: float, scr: float, allocation: Mapping[str, float]) -> list[str]:
        share = allocation.get("default", 0.0) / scr if scr > 0 else 0.0
        doubts = {
            f"Default and migration make up {share:.0%} of the SCR, but rest on illustrative figures that are not "
            f"calibrated. Give LSMC_SCR your own {' and '.join(self.illustrative)}.": (
                self.illustrative and share >= _MATERIAL_SHARE
            ),
            f"Available capital is negative: the best estimates exceed the assets by {-ac0:,.0f}. The SCR is the "
            "further loss in a bad year, so other own funds must cover both.": -ac0 > _MATERIAL_SHARE * abs(scr),
        }
        return [text for text, found in doubts.items() if found]

    def assumptions(self) -> Table | Missing:
        return assumptions_as_used(self.book, self.given) if self.book else Missing("there are no model points.")

    def shock_array(self, shocks: Records) -> FloatArray:
        return factor_array(shocks, self.model.factors, self.law)

    def moves(self, shocks: FloatArray) -> list[tuple[str, float, str]]:
        return [(name, change, unit) for _, name, change, unit in self.model.describe(shocks)]

    def spot_moves(self, shocks: FloatArray, maturity: int) -> FloatArray:
        law = self.model.law
        return law.curve_changes(shocks[: 2**17], maturity)[:, 0] if law.yields else np.zeros(len(shocks))

    def level_shock(self, scenarios: FloatArray) -> FloatArray:
        return np.array(
            [scenarios[:, j].std() if name == "level" else 0.0 for j, name in enumerate(self.model.factors)]
        )

    def against_history(self, scenarios: FloatArray) -> list[ShockCheck]:
        checks = check_law(self.model.law, insurance_risks(self.options.regime), self.model.unshocked)
        return checks + check_members(self.law, self.model.members)

    def martingales(self, pairs: int, seed: int) -> dict[str, Repricing] | Missing:
        life = self.model.life
        return (
            market_martingales(life.curve, life.market, life.times, pairs, seed)
            if life and life.blocks
            else _NOT_SIMULATED
        )

    def swaption_vols(self, seed: int) -> tuple[list[Estimate] | Missing, str]:
        if not (life := self.model.life) or not life.blocks:
            return _NOT_SIMULATED, ""
        vols = Swaptions.on(life.curve, *np.array(BENCHMARKS).T).atm_vols(life.market.rates)
        doubt = low_vol_doubt(vols)
        return [Estimate(1e4 * vol, None) for vol in vols], doubt and f"{doubt} Check the argument market."

    def path_columns(self, shocks: FloatArray, path: int, seed: int) -> dict[str, Any]:
        if not (self.model.life and self.model.life.blocks):
            raise InputError(f"there is no path, since {_NOT_SIMULATED.reason} LIFE_VALUE shows fixed cash flows.")
        deflator, blocks = self.model.one_path(shocks, path, seed)

        def total(line: str) -> FloatArray:
            rows = (np.ravel(getattr(accounts, line)) for accounts in blocks.values())
            return np.asarray(sum(np.pad(row, (0, len(deflator) - len(row))) for row in rows))

        first = np.ravel(next(iter(blocks.values())).fund_return)
        return {
            "year": np.arange(len(deflator)),
            "fund_return": [None, *first[1:], *[None] * (len(deflator) - len(first))],
            "discount": deflator,
            "net_flow": total("profit"),
            "present_value": deflator * total("profit"),
            "premiums": total("premiums"),
            "death_benefits": total("deaths"),
            "lapse_benefits": total("lapses"),
            "maturity_benefits": total("maturities"),
            "expenses": total("expenses") + total("commission"),
            "closing_reserve": total("reserve"),
        }

    def standard_charges(self, seed: int) -> tuple[dict[str, float], str]:
        if not self.options.standard_formula:
            return {}, ""
        simulation, adjustment = replace(FEW_PATHS, seed=seed), self.options.symmetric_adjustment or 0.0
        rating = self.given.get("reinsurer_rating")
        try:
            found = risk_charges(self.sheet, self.model.life, simulation, adjustment, rating, self.options.regime)
        except InputError as error:
            return {}, f"The standard formula's charges are left out: {error}"
        charges = {"expenses" if name == "expense" else name: charge for name, charge in found.net.items()}
        return charges | {"total": found.scr}, " ".join(found.warnings)

    @property
    def assets(self) -> float:
        return self.model.assets

    def with_static_va(self) -> InsurerModel | None:
        return self.model.with_static_va() if self.options.dynamic_va else None


def read_insurer(inputs: "ModelInputs", product: str | None, options: InsurerOptions) -> InsurerSubject:
    """Without assets and liabilities, the paper's sample stands in for model points that are left out."""
    if (curve := inputs.curve) is None:
        raise InputError(
            "curve is missing. With market, risks, assets or liabilities, give the output of SW_CURVE, FSP_CURVE or "
            "EIOPA_CURVE as well."
        )
    if inputs.look_through is not None and inputs.assets is None:
        raise InputError("look_through is given without assets. Give the assets that hold those funds.")
    basis = Basis(options.regime, options.currency)
    foreign = basis.discounting(None, inputs.foreign_curves, Measures())
    today, date_doubt = valuation_day(options.valuation_date, foreign)
    curves: dict[str, CurrencyCurves] = {**foreign.curves, options.currency: Curves(curve)}
    discounting = Discounting(curves, options.currency, True, options.ma, options.transitional_adjustment)
    given = {**({"product": product} if product else {}), **(inputs.assumptions or {})}
    book, doubts = _book(inputs, given, today)

    listed = (
        None if inputs.assets is None else to_asset_list(inputs.assets, inputs.look_through, options.currency, today)
    )
    assets = listed.assets if listed else None
    liabilities = None if inputs.liabilities is None else to_liabilities(inputs.liabilities)
    standard = insurance_risks(options.regime)
    law = inputs.risks or shipped_law().joined(standard)
    credit, illustrative = to_credit_basis(inputs.transitions, inputs.spreads or {}, options)
    dynamic_va, va_doubt = to_dynamic_va(inputs.spreads or {}, options)
    choices = Choices(options.grouping, options.last_liquid_point, credit, dynamic_va, standard)
    model = InsurerModel.of(discounting, inputs.market, law, assets, liabilities, book, choices)
    life = model.life
    if life and life.blocks and inputs.market is None:
        raise InputError(
            "market is missing, and with-profit and unit-linked policies are simulated with it. Give the summary of "
            "ESG_CALIBRATE."
        )
    terms = [0.0, *(liabilities.time if liabilities is not None else ())]
    if listed:
        doubts += [*listed.assets.report(listed.date_findings), *listed.warnings]
    if life:
        doubts += [funds_doubt(listed, life) if listed else "", *market_doubts(inputs.market, life)]
        terms += [life.times[-1], *(policies.times[-1] for policies in life.protection)]
    held = Assets.of("cash", [0.0], options.currency) if assets is None else assets
    sheet = BalanceSheet(held, Liabilities.of() if liabilities is None else liabilities, discounting)
    doubts += [date_doubt, past_the_curve(curve, terms), va_doubt, _peg_doubt(sheet, model)]
    return InsurerSubject(model, law, sheet, book, given, options, doubts, illustrative)


def _peg_doubt(sheet: BalanceSheet, model: InsurerModel) -> str:
    local, held = sheet.discounting.currency, {*sheet.assets.currency.tolist(), *sheet.liabilities.currency.tolist()}
    pegged = sorted({code for pair in CURRENCY_PEGS if local in pair for code in pair} & held - {local})
    floating = [code for code in pegged if "currency" in model.factors and f"currency_{code}" not in model.factors]
    return " ".join(
        f"{code} is pegged to {local}, but takes the shock of a floating currency. Add a row currency_{code} to risks."
        for code in floating
    )


def _book(inputs: "ModelInputs", given: dict[str, Any], today: dt.date | None) -> tuple[Book | None, list[str]]:
    points, mortality = inputs.model_points, inputs.mortality
    if points is None and (inputs.assets is not None or inputs.liabilities is not None):
        unused = [name for name, cells in (("assumptions", inputs.assumptions), ("mortality", mortality)) if cells]
        return None, [f"There are no model points, so nothing uses: {', '.join(unused)}."] if unused else []
    sampled = [name for name, cells in (("model_points", points), ("mortality", mortality)) if cells is None]
    if points is None:
        names, sample = ["policies", "age", "term", "fund", "premium"], Portfolio().points
        row = [float(getattr(sample, name)[0]) for name in names]
        points = POLICY_COLUMNS.read([names, row], "model_points (the paper's sample)", Reading())
    if mortality is None:
        rows = [["age", "qx"], *map(list, enumerate(SAMPLE_MORTALITY.qx.tolist(), SAMPLE_MORTALITY.first_age))]
        mortality = LifeTableRange().read(rows, "mortality", Reading())
    book, doubts = to_book(given, points, mortality, today)
    taken = f"Empty or left out, and so taken from the paper's sample: {', '.join(sampled)}."
    return book, [taken if sampled else "", *doubts]
