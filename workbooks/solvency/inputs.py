"""The sheets on which the user describes the insurer and the market."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, get_args

from xlsolv.balance_sheet.classes import PORTFOLIOS
from xlsolv.balance_sheet.liabilities import BUSINESSES, MEASURES
from xlsolv.standard_formula import LIFE_STRESSES
from xlsolv.standard_formula.life import LAPSE_STRESSES
from xlsolv.standard_formula.run_off import RUN_OFF_RISKS
from xlsolv.standard_formula.scenario import EffectScenario
from xlsolv.standard_formula.unit_linked import life_stresses

from ..kit import (
    AMOUNT,
    DATE,
    DECIMAL1,
    DECIMAL2,
    GENERAL,
    INTEGER,
    PERCENT2,
    PERCENT3,
    TEXT,
    Between,
    Block,
    Book,
    Column,
    Input,
    OneOf,
    Sheet,
)
from ..kit.blocks import Content
from .figures import POSITIVE

STRESSES = tuple(life_stresses())
ASSET_OPTIONS = 'HSTACK({"regime";"currency";"valuation_date"},VSTACK(regime&"",currency,valuation_date))'


class Holdings(NamedTuple):
    assets: Block
    liabilities: Block


class Sample(NamedTuple):
    """The insurer with which a template starts. Each table has its headers, in any order."""

    figures: Mapping[str, Content]
    tables: Mapping[str, Sequence[Sequence[Any]]]

    def rows(self, table: str, columns: Sequence[Column]) -> list[list[Content]]:
        headers, *rows = self.tables.get(table, [[]])
        if unknown := set(headers) - {column.header for column in columns}:
            raise ValueError(f"the table {table} has no column {', '.join(unknown)}")
        return [[dict(zip(headers, row, strict=True)).get(column.header) for column in columns] for row in rows]

    def table(self, sheet: Sheet, at: str, name: str, columns: Sequence[Column], title: str = "") -> Block:
        return sheet.table(at, name, columns, self.rows(name, columns), title=title)


def add_other_curves(book: Book) -> None:
    subtitle = (
        "Optional. While this table is empty, EIOPA's file gives them; without a file, see the dollar on More curves."
    )
    sheet = book.sheet("Other currencies", "Shocked curves of other currencies", subtitle)
    rates = [Column(f"{shock}{va}", PERCENT3) for va in ("", "_va") for shock in ("base", "up", "down")]
    columns = [Column("currency", TEXT), Column("maturity"), *rates, Column("regime", TEXT, OneOf("current", "2027"))]
    sheet.table("B6", "foreign_curves", columns, [], title="Spot rates before and after the shocks, for each regime")


def add_tables(book: Book, sample: Sample, asset_columns: Sequence[Column] = ()) -> Holdings:
    subtitle = "All but deferred tax. You can also paste S.06.02 or a custodian's list here, with its own headers."
    sheet = book.sheet("Assets", "Assets", subtitle, freeze="C6")
    columns = [
        Column("name", TEXT),
        Column("asset_class", TEXT),
        Column("value", AMOUNT),
        *(Column(header, TEXT) for header in ("currency", "issuer", "rating")),
        Column("duration", DECIMAL2, Between(0, 200)),
        Column("portfolio", TEXT, OneOf(*PORTFOLIOS)),
        Column("nominal", AMOUNT),
        Column("coupon", PERCENT2, Between(0, 0.2)),
        Column("maturity", f"[<=200]{DECIMAL1};{DATE}"),
        Column("lgd", AMOUNT, POSITIVE),
        Column("spread_duration", DECIMAL2, Between(0, 200)),
        Column("pd", PERCENT3, Between(0, 1)),
        Column("risk_mitigation", AMOUNT, POSITIVE),
        Column("collateral", AMOUNT, POSITIVE),
        Column("ring_fence", TEXT),
    ]
    assets = sample.table(sheet, "B5", "assets", [*columns, *asset_columns])
    _add_funds(book)

    subtitle = "Best-estimate cash flows gross of reinsurance, payments positive, then the same after each life stress"
    sheet = book.sheet("Liabilities", "Liabilities", subtitle, freeze="D6")
    columns = [
        Column("time", GENERAL, Between(0, 150)),
        Column("amount", AMOUNT),
        Column("business", TEXT, OneOf(*BUSINESSES)),
        Column("block", TEXT),
        Column("measure", TEXT, OneOf(*MEASURES)),
        Column("currency", TEXT),
        *(Column(stress, AMOUNT) for stress in STRESSES),
        Column("ring_fence", TEXT),
    ]
    liabilities = sample.table(sheet, "B5", "liabilities", columns)
    _add_entered_losses(book, sample)
    return Holdings(assets, liabilities)


def _add_funds(book: Book) -> None:
    subtitle = "What the funds on Assets hold. fund is the name or ISIN of the fund's line; give a value or a weight."
    sheet = book.sheet("Funds", "Holdings of funds", subtitle, widths={"B": 30, "C": 30, "D": 18})
    file = Input("look_through_file", "File or folder, in place of the table", None, note="Tripartite templates (TPT)")
    sheet.inputs("B5", [file])
    columns = [Column(header, TEXT) for header in ("fund", "name", "asset_class")]
    columns += [Column("value", AMOUNT), Column("weight", PERCENT2)]
    columns += [*(Column(header, TEXT) for header in ("currency", "issuer", "rating")), Column("duration", DECIMAL2)]
    sheet.table("B7", "look_through", columns, [])
    book.define("funds_given", '=IF(look_through_file="",look_through,look_through_file)')


def _add_entered_losses(book: Book, sample: Sample) -> None:
    subtitle = "Losses from your own models, and what lower bonuses absorb. Reinsurance is a negative loss."
    sheet = book.sheet("Entered losses", "Entered losses", subtitle)
    amounts = [Column("loss", AMOUNT), Column("absorbed", AMOUNT, POSITIVE)]
    columns = [Column("risk", TEXT, OneOf(*LIFE_STRESSES)), *amounts, Column("block", TEXT), Column("reinsurer", TEXT)]
    sample.table(sheet, "B6", "life_losses", columns, "Life stresses")
    scenario = Column("scenario", TEXT, OneOf(*get_args(EffectScenario)))
    columns = [scenario, *amounts, *(Column(header, TEXT) for header in ("currency", "note", "ring_fence"))]
    sample.table(sheet, "H6", "effects", columns, "Market shocks")

    subtitle = "Optional: how the risk margin's SCR runs off, in any unit. scr serves every risk without a column."
    sheet = book.sheet("Run-off", "Your own run-off", subtitle)
    risks = [risk for risk in RUN_OFF_RISKS if risk not in LAPSE_STRESSES]
    columns = [Column("time", INTEGER), *(Column(header, DECIMAL2) for header in ("scr", *risks))]
    sheet.table("B5", "run_off", columns, [])
