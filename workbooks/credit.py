"""The template ``credit``: the default risk of a bond or loan portfolio, by three methods."""

from . import kit
from .credit_samples import RATINGS, TRANSITIONS, simulated_bonds
from .kit import Between, Block, Book, Check, Column, Figure, Input, OneOf, Series, Sheet, Source

_STEPS = (
    "The sample portfolio is SIMULATED and the transition matrix is ILLUSTRATIVE. Replace both.",
    "On Portfolio, clear the table and paste your exposures. Rows of one obligor default together. Give each row a "
    "rating or its own pd, and leave lgd_std blank for a fixed LGD.",
    "On Migration, enter your one-year transition matrix, or estimate it with MIGRATION_ESTIMATE. It gives the PD of "
    "every row that has none.",
    "On Settings, choose the level, the horizon and the method of the report. Press Run.",
    "Read Methods to see whether the three methods agree, and Contributors to see where the risk comes from.",
)
_NOTES = (
    "Only defaults cause a loss: downgrades and spread moves do not. One normal factor drives all names.",
    "The VaR includes the expected loss. Amounts are in the unit of the exposures.",
    "A pd typed on Portfolio must be for the horizon on Settings. Only PDs from ratings follow the horizon.",
    "In a small book a name's VaR contribution jumps with the level. Rank names by their ES contribution.",
)
_METHODS = {"granular": "Granularity adjustment", "exact": "Exact", "simulation": "Simulation"}
_FRACTION = Between(0, 1)
_LARGEST = 10


def build() -> Book:
    book = Book(
        "Credit portfolio risk",
        "VaR and expected shortfall of default losses by three methods, and the names that cause them.",
        steps=_STEPS,
        notes=_NOTES,
    )
    report = book.report("Report", "Credit portfolio risk", '=data_source&"; amounts in the unit of the exposures"')
    _settings(book)
    _portfolio(book)
    _migration(book)
    _methods(book)
    distribution = _distributions(book)
    _sizes(book)
    _report(report, distribution, *_contributors(book))
    return book


def _call(output: str, method: str = "report") -> str:
    return f'CREDIT_VAR(portfolio,level,"{output}",{method}_options)'


def _settings(book: Book) -> None:
    sheet = book.sheet("Settings", "Settings", "The risk measure, and how it is calculated")
    inputs = [
        Input("level", "Confidence level", 0.995, kit.PERCENT2, Between(0.5, 0.999999)),
        Input("horizon", "Horizon in years", 1, kit.INTEGER, Between(1, 30, whole=True), "Typed PDs do not follow it"),
        Input(
            "method",
            "Method of the report",
            "exact",
            valid=OneOf(*_METHODS),
            note="The sheet Methods compares all three",
        ),
        Input("paths", "Simulated paths", 100_000, kit.AMOUNT, Between(1000, 5_000_000, whole=True)),
        Input("seed", "Seed", 1, kit.INTEGER, Between(0, 2**32 - 1, whole=True)),
        Input("unrated_pd", "PD of names rated NR", None, kit.PERCENT2, _FRACTION, "Needed only if they have no PD"),
    ]
    sheet.inputs("B6", inputs, title="Settings")
    shared = 'rating_pds,HSTACK("pd_nr",IF(ISNUMBER(unrated_pd),unrated_pd,""))'
    for method in _METHODS:
        own = ',HSTACK("paths",paths),HSTACK("seed",seed)' * (method == "simulation")
        book.define(f"{method}_options", f'=VSTACK({shared},HSTACK("method","{method}"){own})')
    book.define(
        "report_options",
        '=IF(method="simulation",simulation_options,VSTACK(DROP(exact_options,-1),HSTACK("method",method)))',
    )


def _portfolio(book: Book) -> None:
    sheet = book.sheet(
        "Portfolio", "Portfolio", "A row for each bond or loan. Leave the PD blank to use the rating's.", freeze="C7"
    )
    columns = [
        Column("obligor", kit.TEXT, label="Obligor"),
        Column("rating", kit.TEXT, label="Rating"),
        Column("exposure", kit.AMOUNT, Between(0, 1e15), "Exposure"),
        Column("pd", kit.PERCENT3, _FRACTION, "Probability of default"),
        Column("lgd", kit.PERCENT1, _FRACTION, "Loss given default"),
        Column("lgd_std", kit.PERCENT1, _FRACTION, "Standard deviation of the LGD"),
        Column("rho", kit.PERCENT1, _FRACTION, "Asset correlation"),
    ]
    sheet.table("B6", "portfolio", columns, simulated_bonds())
    book.track("Portfolio", Source("portfolio", label="Bonds and loans"))


def _migration(book: Book) -> None:
    sheet = book.sheet("Migration", "Rating migration", "From the rating at the start of a year to that at its end")
    columns = [Column("from", kit.TEXT), *(Column(state, kit.PERCENT2, _FRACTION) for state in (*RATINGS, "D"))]
    rows: list[list[str | float]] = [[rating, *row] for rating, row in zip(RATINGS, TRANSITIONS, strict=True)]
    sheet.table("B6", "transitions", columns, rows, title="One year", grows=False)
    # A row with a PD of its own needs no matrix.
    without_pd = 'COUNT(INDEX(portfolio,0,MATCH("pd",INDEX(portfolio,1,0),0)))<MAX(COUNTA(INDEX(portfolio,0,1))-1,1)'
    source = Source("transitions", label="One-year transition matrix", used=without_pd, dated=False)
    book.track("Assumptions", source, Source("unrated_pd", dated=False))
    sheet.note("B4", '=IF(transitions.is_sample,"ILLUSTRATIVE matrix, not a rating agency\'s data","")')
    # Names of the first release.
    book.define("portfolio_simulated", "=portfolio.is_sample")
    book.define("matrix_illustrative", "=transitions.is_sample")
    book.define(
        "data_source",
        '=IF(portfolio.is_sample,"SIMULATED portfolio","Your portfolio")&IF(transitions.status="Not used",""," and "&'
        'IF(transitions.is_sample,"ILLUSTRATIVE","your")&" transition matrix")',
    )

    def of_matrix(arguments: str, otherwise: str) -> str:
        return f"IF(COUNT(transitions)=0,{otherwise},MIGRATION_MATRIX(transitions,{arguments}))"

    sheet.warnings("B14:J14", "=" + of_matrix('horizon,"warning"', '""'))
    unchanged = 'IF(transitions="","",transitions)'
    matrix = f'=LET(t,{of_matrix("horizon", unchanged)},IF(t="from","From",t))'
    sheet.result("B17", matrix, formats=kit.PERCENT2, title="Over the horizon")
    book.hidden("rating_pds", "=" + of_matrix('horizon,"pds"', '{"name","value"}'))
    by_year = of_matrix('15,"cumulative"', unchanged)
    cumulative = sheet.result(
        "B28",
        f'=LET(t,{by_year},IF(t="year","Years",t))',
        name="cumulative_default",
        formats={"Years": kit.INTEGER} | dict.fromkeys(RATINGS, kit.PERCENT2),
        title="Cumulative probability of default",
    )
    for at, title, places in (("L5:R23", "investment grade", range(4)), ("L25:R43", "speculative grade", range(4, 7))):
        lines = [Series(f"=INDEX(transitions,{k + 2},1)", cumulative[k + 2], cumulative[1]) for k in places]
        sheet.line_chart(at, f"Cumulative default: {title}", lines, x_title="Years", y_format="0%", x_range=(0, 15))


def _methods(book: Book) -> None:
    sheet = book.sheet("Methods", "The three methods", "One model, calculated in three independent ways")
    sheet.note("B4", "=data_source")

    def std_error(row: int) -> str:
        return f"=INDEX({_call('summary', 'simulation')},{row},3)"

    errors = {
        "granular": ("", "", "Second order in name size"),
        "exact": (*["=" + _call("lattice_error", "exact")] * 2, "Lattice error (cautious estimate)"),
        "simulation": (std_error(2), std_error(3), "Standard error"),
    }
    rows = []
    for method, label in _METHODS.items():
        var, es = _call("var", method), _call("es", method)
        gaps = (
            f"=IF({_call(name, 'exact')}>0,{own}/{_call(name, 'exact')}-1,0)"
            for name, own in (("var", var), ("es", es))
        )
        rows.append([label, f"={var}", f"={es}", *gaps, *errors[method]])
    columns = [
        Column("Method", kit.TEXT),
        *(Column(header, kit.AMOUNT) for header in ("VaR", "ES")),
        *(Column(header, "+0.00%;-0.00%;0.00%") for header in ("VaR against exact", "ES against exact")),
        *(Column(header, kit.DECIMAL1) for header in ("Error of VaR", "Error of ES")),
        Column("Kind of error", kit.TEXT),
    ]
    sheet.grid("B6", columns, rows, name="compared", title="Compared")
    steps = [
        Figure("Expected loss", "=" + _call("expected_loss"), kit.AMOUNT),
        Figure("Systematic risk", f"={_call('var_infinite')}-{_call('expected_loss')}", kit.AMOUNT),
        Figure("Name concentration", f"={_call('var')}-{_call('var_infinite')}", kit.AMOUNT),
        Figure("VaR of the report", "=" + _call("var"), kit.AMOUNT, total=True),
    ]
    sheet.figures("B12", steps, title="What the VaR is made of")
    sheet.warnings("E12:I15", "=" + _call("warning", "granular"))


def _distributions(book: Book) -> Block:
    sheet = book.sheet("Distribution", "Loss distribution", "The probability of each band of losses, by each method")
    sheet.note("B4", "=data_source")
    tables = []
    for (method, label), at in zip(_METHODS.items(), ("B23", "G23", "L23"), strict=True):
        call, columns = _call("distribution", method), ("up_to", "loss", "probability", "exceedance")
        tables.append(book.hidden(f"{method}_law", f"={call}"))
        sheet.labelled(at, call, "distribution", columns, name=f"{method}_bands", title=label, spilled=f"{method}_law")
    lines = [
        Series(label, *_exceedance(table), style="line" if label == "Exact" else "dashed")
        for label, table in zip(_METHODS.values(), tables, strict=True)
    ]
    sheet.line_chart("B5:O20", "Probability of a larger loss", lines, x_title="Loss", x_format=kit.AMOUNT,
                     y_format=kit.PERCENT2, log_y=True, y_range=(0.0001, 1))  # fmt: skip
    return tables[1]


def _exceedance(law: Block) -> tuple[str, str]:
    """The y and x of a chart. The last band has nothing beyond it, which a logarithmic axis cannot show."""
    drawn = f"IF({law['exceedance']}>0,{{}},NA())"
    return "=" + drawn.format(law["exceedance"]), "=" + drawn.format(law["up_to"])


def _sizes(book: Book) -> None:
    sheet = book.sheet("Size", "VaR against portfolio size", "Equal loans with a fixed LGD, per unit of exposure")
    inputs = [
        Input("loan_pd", "Probability of default", 0.01, kit.PERCENT2, _FRACTION),
        Input("loan_rho", "Asset correlation", 0.12, kit.PERCENT1, _FRACTION),
        Input("loan_lgd", "Loss given default", 0.45, kit.PERCENT1, _FRACTION),
    ]
    sheet.inputs("B6", inputs, title="Each loan", span=3)
    measures = ("var_infinite", "var", "var_exact", "es_infinite", "es", "es_exact")
    call = 'GRANULAR_VAR(1000,loan_pd,loan_rho,level,loan_lgd,"sizes")'
    sizes = book.hidden("sizes", f"={call}")
    title = "Infinitely granular, adjusted and exact"
    sheet.labelled("B11", call, "sizes", ("n", *measures), name="by_size", title=title, spilled="sizes")
    # As labels, the sizes stand at equal distances.
    labels = f'={sizes["n"]}&" loans"'
    for at, measure, title in (("J5:Q20", "var", "VaR"), ("J22:Q37", "es", "Expected shortfall")):
        lines = [
            Series("Adjusted", sizes[measure], labels),
            Series("Exact", sizes[f"{measure}_exact"], style="markers"),
            Series("Infinitely granular", sizes[f"{measure}_infinite"], style="dashed"),
        ]
        sheet.line_chart(at, f"{title} per unit of exposure", lines, y_format="0%")


def _contributors(book: Book) -> tuple[Block, Block]:
    sheet = book.sheet("Contributors", "Contributors", "Parts that add up to the VaR and ES of the report's method")
    sheet.note("B4", "=data_source")
    ratings = book.hidden("by_rating", "=" + _call("ratings"))
    names = book.hidden("by_name", f"=TAKE({_call('contributions')},51)")
    parts = "expected_loss", "var_contribution", "es_contribution"
    for at, table, whole, columns, title in (
        ("B6", "ratings", "by_rating", ("rating", "lines", "exposure", *parts), "By rating"),
        (
            "I6",
            "contributions",
            "by_name",
            ("name", "rating", "exposure", "pd", "lgd", *parts),
            "The 50 largest",
        ),
    ):
        sheet.labelled(at, _call(table), table, columns, name=f"{whole}_shown", title=title, spilled=whole)
    return ratings, names


def _report(sheet: Sheet, distribution: Block, ratings: Block, names: Block) -> None:
    def headline(label: str, output: str, note: str) -> Figure:
        return Figure(label, "=" + _call(output), kit.AMOUNT, f"portfolio_{output}", headline=True, note=note)

    tiles = [
        headline("Value at risk", "var", '=FIXED(100*level,2)&"%, "&horizon&"-year, "&method'),
        headline("Expected shortfall", "es", "Mean loss beyond the level"),
        headline("Expected loss", "expected_loss", f'="Of "&FIXED({_call("exposure")},0)&" exposure"'),
        headline("Effective names", "effective_names", f'="Of "&FIXED({_call("names")},0)&" names"'),
    ]
    sheet.tiles("B5", tiles)
    lines = [
        Series("Exact", *_exceedance(distribution)),
        Series("VaR of the report", "=1-level", "=portfolio_var", "markers"),
    ]
    sheet.line_chart("B9:I21", "Probability of a larger loss", lines, x_format=kit.AMOUNT, y_format=kit.PERCENT2,
                     log_y=True, y_range=(0.0001, 1))  # fmt: skip
    largest = [
        Series("ES", f"=TAKE({names['es_contribution']},{_LARGEST})", f"=TAKE({names['name']},{_LARGEST})"),
    ]
    sheet.column_chart(
        "B23:E36", "Largest contributions to ES", largest, horizontal=True, y_format=kit.AMOUNT, legend=False
    )
    shares = [
        Series(label, f"={ratings[column]}/MAX(SUM({ratings[column]}),1E-300)", ratings["rating"])
        for label, column in (("Exposure", "exposure"), ("ES", "es_contribution"))
    ]
    sheet.column_chart("F23:I36", "Shares by rating", shares, y_format="0%")
    columns = [Column("Method", kit.TEXT), Column("VaR", kit.AMOUNT), Column("ES", kit.AMOUNT)]
    columns.append(Column("VaR to exact", "+0.00%;-0.00%;0.00%"))
    rows = [[f"=INDEX(compared,{row},{column})" for column in range(1, 5)] for row in range(2, 5)]
    sheet.grid("B38", columns, rows, span=5)

    def agrees(column: int) -> str:
        allowed = f"3*INDEX(compared,4,{column + 4})+INDEX(compared,3,{column + 4})+1E-9*portfolio_es"
        return f"ABS(INDEX(compared,4,{column})-INDEX(compared,3,{column}))<={allowed}"

    checks = [
        Check("Simulation and exact agree within three standard errors", f"=AND({agrees(2)},{agrees(3)})"),
        Check("The granularity adjustment is within 2% of the exact VaR", "=ABS(INDEX(compared,2,4))<=0.02"),
        Check(
            "No illustrative matrix is left beside a real portfolio",
            '=OR(portfolio.is_sample,NOT(transitions.is_sample),transitions.status="Not used")',
        ),
        *kit.INPUT_CHECKS,
    ]
    sheet.checks("B44", checks, title="Checks", span=7)
    typed_pds = 'IF(horizon>1,"PDs typed on Portfolio or Settings are taken as those of "&horizon&" years. ","")'
    sheet.input_status("B50")
    sheet.warnings("B54:I56", f"={typed_pds}&{_call('warning')}")
