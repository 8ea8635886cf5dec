"""The zero-bond SCRs beside the standard formula's, and the report."""

from xlsolv.models.estimation.bands import NARROW_BAND, WIDE_BAND

from ..kit import (
    DATE,
    DECIMAL1,
    DECIMAL2,
    GENERAL,
    INPUT_CHECKS,
    INTEGER,
    PERCENT1,
    PERCENT2,
    TEXT,
    Block,
    Book,
    Check,
    Column,
    Figure,
    Series,
    Sheet,
)
from .inputs import SAMPLE_SOURCE
from .models import CIR, GARCH, SPREADS, VASICEK
from .risks import HISTORIES, LAW, METHODS, dates_of, is_long
from .studies import NEUTRAL, PARTICLES
from .tables import headed, in_words

_MODELS = {"CIR short rate": CIR, "GARCH equity": GARCH, "Vasicek yields": VASICEK, "Credit spreads": SPREADS}
_HEADINGS = {
    "vasicek_up": "Vasicek up", "cir_up": "CIR up", "standard_up": "SF up",
    "vasicek_down": "Vasicek down", "cir_down": "CIR down", "standard_down": "SF down",
    "model_spread": "Spread", "standard_spread": "SF spread",
}  # fmt: skip
_REPORTED_MATURITIES = (1, 5, 10, 15, 20, 30)


def add_zero_bonds(book: Book) -> Block:
    sheet = book.sheet(
        "Zero bonds",
        "Zero bonds",
        "The one-year SCR as a share of the price, by model and by the standard formula (SF)",
    )
    # From 2027 the standard formula shocks each maturity by itself only up to the first smoothing point.
    book.define("bond_terms", '=SEQUENCE(IF(regime&""="2027",20,30))')
    bonds = 'MODEL_BONDS({}_summary,bond_terms,,"{}")'.format
    curve = f'SF_INTEREST_SHOCKS({bonds("vasicek", "curve")},,,"regime="&regime)'
    rates = {"maturity": ("Years", GENERAL), "base": ("Spot rate", PERCENT2)}
    rates |= {"up": ("After the rise", PERCENT2), "down": ("After the fall", PERCENT2)}
    title = "SF shocks to the Vasicek curve"
    shocks = headed(sheet, "L7", f"DROP(TAKE({curve},,4),1)", rates, name="rate_shocks", title=title)
    years, base = shocks["maturity"], shocks["base"]
    spreads = f"CHOOSECOLS(DROP({bonds('spreads', 'curve')},1),2)"
    stress = f'SF_SPREAD_STRESS({years}/((1+{base})*(1+{spreads})),rating,bond_class,,"regime="&regime)'
    looks = {"duration": ("Duration", DECIMAL2), "stress": ("Shock", PERCENT2)}
    stresses = headed(sheet, "Q7", f"DROP({stress},1)", looks, name="spread_stresses", title="SF spread shock")

    def model(name: str, column: int) -> str:
        return f"CHOOSECOLS(DROP({bonds(name, 'scr')},1),{column})"

    columns = {
        "maturity": years,
        "vasicek_up": model("vasicek", 2),
        "cir_up": model("cir", 2),
        "standard_up": f"1-((1+{base})/(1+{shocks['up']}))^{years}",
        "vasicek_down": model("vasicek", 3),
        "cir_down": model("cir", 3),
        "standard_down": f"((1+{base})/(1+{shocks['down']}))^{years}-1",
        "model_spread": model("spreads", 2),
        "standard_spread": stresses["stress"],
    }
    sheet.note("B4", "Up is the holder's loss when rates rise; down is the debtor's loss when they fall.")
    looks = {"maturity": ("Years", GENERAL)} | {name: (heading, PERCENT2) for name, heading in _HEADINGS.items()}
    return headed(
        sheet, "B7", f"HSTACK({','.join(columns.values())})", looks, name="bond_scr", title="SCR of a zero bond"
    )


def new_report(book: Book) -> Sheet:
    # The user's own histories must not be reported as the samples, if data_source was left as it came.
    unstated = f'AND(data_source="{SAMPLE_SOURCE}",NOT(histories_are_samples))'
    source = f'IF({unstated},"source not stated on Settings",data_source)'
    subtitle = f'="Data: "&{source}&". Standard formula: "&regime&" rules, spread shock for "&rating&"."'
    return book.report("Report", "Market model calibration", subtitle, widths=dict.fromkeys("BCDEFGHI", 13))


def fill_report(report: Sheet, scr: Block, shocks: Block, verdicts: Block) -> None:
    def at(column: str, maturity: int) -> str:
        return f'=IF({maturity}>MAX({scr["maturity"]}),"n/a",INDEX({scr[column]},{maturity}))'

    tiles = [
        ("Interest SCR, model", "vasicek_up", "interest_scr_model"),
        ("Interest SCR, standard", "standard_up", "interest_scr_standard"),
        ("Spread SCR, model", "model_spread", "spread_scr_model"),
        ("Spread SCR, standard", "standard_spread", "spread_scr_standard"),
    ]
    report.tiles(
        "B5",
        [
            Figure(label, at(column, 10), PERCENT1, name, headline=True, note="of a ten-year zero bond")
            for label, column, name in tiles
        ],
    )
    rates = [
        Series("Vasicek", scr["vasicek_up"], scr["maturity"]),
        Series("Standard formula", scr["standard_up"]),
        Series("CIR", scr["cir_up"]),
    ]
    spreads = [
        Series("Duffie-Singleton", scr["model_spread"], scr["maturity"]),
        Series("Standard formula", scr["standard_spread"]),
    ]
    report.line_chart("B9:E22", "Loss when rates rise", rates, x_title="Maturity in years", y_format="0%")
    report.line_chart("F9:I22", "Loss when spreads widen", spreads, x_title="Maturity in years", y_format="0%")

    shown = {heading: name for name, heading in _HEADINGS.items() if name != "cir_down"}
    report.heading(
        "B24", "SCR of a zero bond as rates go up or down or spreads widen, beside the standard formula (SF)"
    )
    columns = [Column("Years", INTEGER), *(Column(header, PERCENT1) for header in shown)]
    report.grid(
        "B25", columns, [[years, *(at(name, years) for name in shown.values())] for years in _REPORTED_MATURITIES]
    )

    _add_risks(report, shocks, verdicts)
    _add_fits(report)
    _add_checks(report, verdicts)


def _add_risks(report: Sheet, shocks: Block, verdicts: Block) -> None:
    stresses = Block("spread_stresses", report.names.formulas, ("duration", "stress"))
    rows = []
    for label, factor, kind, method in (
        ('="Yield, "&MID(report_yield,7,9)&" (bp)"', "report_yield", "yield", "law_rate_model"),
        ("Equity (%)", '"equity"', "index", "law_equity_model"),
        ("Spread (bp)", "spread_factor", "spread", "law_spread_model"),
    ):
        columns = ("down", "up", "worst_down", "worst_up", "standard_down", "standard_up")
        figures = (f"=XLOOKUP({factor},{shocks['factor']},{shocks[column]})" for column in columns)
        tested = f'({verdicts["kind"]}="{kind}")*({verdicts["method"]}={in_words(method, METHODS)})'
        rows.append([label, *figures, f'=FILTER({verdicts["breaches"]},{tested},"n/a")'])
    # For the rating and class of bond on Settings, like the other figures of this page.
    rows[-1][-2] = f"=10000*INDEX({stresses['stress']},5)/INDEX({stresses['duration']},5)"
    headers = ("1-in-200 fall", "1-in-200 rise", "Largest fall", "Largest rise", "SF fall", "SF rise")
    shown = [Column("Risk", TEXT), *(Column(header, "#,##0") for header in headers), Column("Breaches", PERCENT1)]
    title = "One-year risks beside history's largest moves, and the backtest's breaches over all their columns"
    report.grid("B34", shown, rows, name="risk_summary", title=title)


def _add_fits(report: Sheet) -> None:
    histories = {
        "Short rate": "short_rates",
        "Equity index": "equity_prices",
        "Zero yields": "zero_yields",
        "Credit spreads": "credit_spreads",
    }
    periods = []
    for label, name in histories.items():
        first, last = f"MIN({dates_of(name)})", f"MAX({dates_of(name)})"
        used = f'=IF({is_long(name)},"yes","too short")' if name in HISTORIES.values() else "no"
        periods.append([label, f"={first}", f"={last}", f"=({last}-{first})/365.25", f"=COUNT({dates_of(name)})", used])
    columns = [
        Column("History", TEXT),
        Column("First date", DATE),
        Column("Last date", DATE),
        Column("Years", DECIMAL1),
    ]
    columns += [Column("Dates", "#,##0"), Column("In the risks")]
    report.grid("B40", columns, periods, name="history_dates", title="The histories", span=3)

    rows = []
    for label, call in _MODELS.items():
        status = f"INDEX({call('intervals')},0,6)"
        doubtful = (f'=SUM(--({status}="{word}"))' for word in ("on a bound", "weakly identified", "not identified"))
        rows.append(
            [
                label,
                "=" + call("observations"),
                "=" + call("log_likelihood"),
                f'=IF({call("converged")},"yes","NO")',
                *doubtful,
            ]
        )
    headers = [
        Column("Model", TEXT),
        Column("Quotes", "#,##0"),
        Column("Log-likelihood", "#,##0.0"),
        Column("Converged"),
    ]
    headers += [Column(header, INTEGER) for header in ("On a bound", "Weak", "Unidentified")]
    report.grid("B47", headers, rows, title="The fits, and how many of their figures are uncertain", span=2)


def _add_checks(report: Sheet, verdicts: Block) -> None:
    bands = [f"MEDIAN(DROP({call('band')},1,1))" for call in (CIR, VASICEK, SPREADS)]
    kind = verdicts["kind"]
    chosen = f'IF({kind}="yield",law_rate_model,IF({kind}="index",law_equity_model,law_spread_model))'
    methods = in_words(chosen, METHODS)
    rejected = f"({verdicts['method']}={methods})*({verdicts['p_value']}<0.05)"
    checks = [
        Check(
            "All four calibrations converged", "=AND(" + ",".join(call("converged") for call in _MODELS.values()) + ")"
        ),
        Check("More than one start reached the best Vasicek maximum", f"={VASICEK('starts_at_best')}>1"),
        Check("The Vasicek model explains over 95% of the yields' variance", f"={VASICEK('r_squared')}>0.95"),
        Check(
            "The Vasicek yields are not far more volatile than the history's",
            f"={VASICEK('volatility_ratio')}<{WIDE_BAND}",
        ),
        Check("The particle filter confirms the spread likelihood", "=" + PARTICLES("agrees")),
        Check("The risk-neutral scenarios pass the martingale test", "=" + NEUTRAL("martingale_passed")),
        Check("The backtest does not reject the one-year risks", f'=IF(has_backtest,SUM({rejected})=0,"n/a")'),
        Check(
            "The one-year bands of CIR, Vasicek and spreads are of the size of history's",
            f"=AND(MIN({','.join(bands)})>{NARROW_BAND},MAX({','.join(bands)})<{WIDE_BAND})",
        ),
    ]
    report.checks("B54", [*checks, *INPUT_CHECKS], span=7, title="Checks")
    warnings = "&".join(
        f'IF({call("warning")}="","","{label}: "&{call("warning")}&CHAR(10))'
        for label, call in ({"One-year risks": LAW} | _MODELS).items()
    )
    report.note("B64:I65", "=inputs_line")
    report.heading("B67", "Warnings", span=8)
    report.note("B68:I77", "=" + warnings)
    report.note(
        "B78", "Each SCR is the one-year 99.5% loss as a share of the price. The bond neither ages nor earns interest."
    )
    report.note("B79", "The spread model covers the movement of spreads, not default or migration.")
