"""The unit-linked policies, and their losses on each set of curves."""

from xlsolv.functions.registry import find
from xlsolv.internal_model import Economy
from xlsolv.life import SAMPLE_MORTALITY, Terms

from ..kit import AMOUNT, DECIMAL1, INTEGER, PERCENT0, PERCENT2, TEXT, Between, Book, Column, Input, OneOf, Source
from . import sample
from .formulas import SIGNED, look_up
from .model import VALUATIONS, PolicyModel
from .workings import Workings

MODEL = PolicyModel("linked", f"-IF(use_linked_model,{look_up('linked_unphased', 'pvfp')},0)")
FOR_SENSITIVITIES = {
    "linked_assumptions": "assumptions",
    "linked_model_points": 'IF(use_linked_model,model_points,"")',
    "linked_mortality": "mortality",
}
# The policies are valued without the VA, so a new VA changes nothing.
_VALUATIONS = [valuation for valuation in VALUATIONS if valuation.suffix != "_new_va"]


def add_policies(book: Book) -> None:
    subtitle = "Savings plans with a guarantee on death and at maturity. Their fund is the linked portfolio on Assets."
    sheet = book.sheet("Linked policies", "Unit-linked policies", subtitle)
    switches = [
        Input("use_linked_model", "Use this model", True, valid=OneOf(True, False)),
        Input("pairs", "Pairs of paths", 8192, AMOUNT, Between(64, 10_000_000, whole=True)),
    ]
    sheet.inputs("B6", switches, title="Model")
    share, terms = Between(0, 1), Terms()
    assumptions = [
        Input("equity_share", "Fund in type 1 equity", Economy().equity_share, PERCENT0, share),
        Input("guarantee_rate", "Guaranteed return", 0.015, PERCENT2, Between(-0.1, 0.2)),
        Input("lapse_rate", "Yearly lapses", terms.lapse_rate, PERCENT2, share),
        Input("premium_loading", "Charge on premiums", 0.04, PERCENT2, share),
        Input("fund_charge", "Charge on the fund", 0.009, PERCENT2, Between(0, 0.1)),
        Input("administration", "Expenses on the fund", 0.005, PERCENT2, Between(0, 0.1)),
    ]
    sheet.parameters("B10", "assumptions", assumptions, title="Assumptions")
    sheet.note("B16:D18", "The other assumptions are the defaults of LSMC_SCR. Insert a row to change one.")
    columns = [Column("policies", AMOUNT), Column("age", INTEGER), Column("term", INTEGER)]
    columns += [Column(header, DECIMAL1) for header in ("fund", "premium", "guarantee")]
    sheet.table("F6", "model_points", columns, sample.MODEL_POINTS, title="Model points, amounts per policy")
    rates = list(enumerate(SAMPLE_MORTALITY.qx.tolist(), SAMPLE_MORTALITY.first_age))
    sheet.table("M6", "mortality", [Column("age", INTEGER), Column("qx", PERCENT2, share)], rates, title="Mortality")
    tables = (("model_points", "Unit-linked model points", True), ("mortality", "Mortality", False))
    sources = [Source(name, label=label, dated=dated, used="use_linked_model") for name, label, dated in tables]
    book.track("Linked policies", *sources, Source("assumptions", dated=False, used="use_linked_model"))


def add_losses(book: Book, workings: Workings) -> None:
    for suffix, title, curves, regime in _VALUATIONS:
        tables = f"{curves},symmetric_adjustment,assumptions,model_points,mortality"
        call = f'SF_UNIT_LINKED_LOSSES({tables},"summary","regime={regime}; pairs="&pairs)'
        formats = {"value": SIGNED, "std_error": DECIMAL1, "equity_share": PERCENT0}
        workings.result(
            f"linked{suffix}", f"Unit-linked model. {title}", f'=IF(use_linked_model,{call},"")', 15, formats
        )
    book.define("linked_new_va", "=linked_extrapolated")
    MODEL.define_chosen(book)

    subtitle = "Future profits and their fall under each shock, valued without VA on every curve that a report needs"
    sheet = book.sheet("Linked losses", "Unit-linked losses", subtitle)
    function = find("SF_UNIT_LINKED_LOSSES")
    rows = [
        [
            function.labels[name].text,
            *(f"=IF(use_linked_model,{look_up('linked' + each.suffix, name)},0)" for each in _VALUATIONS),
        ]
        for name in function.summary
        if function.labels[name].format == AMOUNT
    ]
    sheet.grid("B5", [Column("Figure", TEXT), *(Column(each.title, SIGNED) for each in _VALUATIONS)], rows)
