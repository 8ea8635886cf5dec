"""The sheets of validation and of scenarios."""

from xlsolv.models.samples import YIELD_MODEL

from ..kit import AMOUNT, DECIMAL2, DECIMAL6, GENERAL, INTEGER, PERCENT0, PERCENT2, Book, Figure, Series
from ..kit.style import RED
from .models import VASICEK
from .tables import Call, columns_of, function_of, headed, worded

RECOVERY: Call = 'MODEL_RECOVERY_TEST(vasicek_summary,ROWS(vasicek_factors)-1,{},"{{}}",{})'.format(
    VASICEK("dt"), 'VSTACK(validation_options,HSTACK("speeds",vasicek_speeds))'
).format
PARTICLES: Call = (
    'SPREAD_PARTICLE_FILTER(spreads_summary,credit_spreads,,,"{}",VSTACK(particle_options,HSTACK("sampling",spread_sampling)))'
).format
NEUTRAL: Call = 'MODEL_SCENARIOS(scenario_parameters,scenario_horizon,"{}",scenario_options)'.format
# The calibration's own constraints, with fewer starts.
_VASICEK_CASES: Call = 'VASICEK2_SENSITIVITY(zero_yields,,"{}",VSTACK({{"starts",8}},DROP(vasicek_options,1)))'.format
_SPREAD_CASES: Call = (
    'SPREAD_SENSITIVITY(credit_spreads,recovery,,"{}",VSTACK({{"starts",1}},DROP(spread_options,1)))'.format
)


def add_validation(book: Book) -> None:
    _add_recovery(book)
    about = "Does the SCR of a zero bond depend on the time step and on the length of the history?"
    sheet = book.sheet("Stability", "Stability", about, widths={"B": 22, **dict.fromkeys("CDEFGJKLMN", 11), "I": 22})
    sheet.warnings("B4:N5", f'=TRIM({_VASICEK_CASES("warning")}&" "&{_SPREAD_CASES("warning")})')
    for at, area, call, name, risk in (
        ("B24", "B7:G21", _VASICEK_CASES, "vasicek_cases", "Interest"),
        ("I24", "I7:N21", _SPREAD_CASES, "spread_cases", "Spread"),
    ):
        formula = f'=LET(whole,{call("scr")},VSTACK(HSTACK("Dates used",DROP(TAKE(whole,1),,1)),DROP(whole,1)))'
        table = sheet.result(at, formula, name=name, formats=PERCENT2, title=f"{risk} SCR by maturity")
        bars, title = [Series("SCR", table["10Y"], table[1])], f"{risk} SCR of a ten-year bond"
        sheet.column_chart(area, title, bars, horizontal=True, labels=True, y_format="0.0%", legend=False)
        # Names of the first release.
        book.define(f"{name}.case", f"={table[1]}")
    book.hidden("validation_b57", "=" + _VASICEK_CASES("estimates"))
    figures = YIELD_MODEL.figures()
    labels = function_of(VASICEK).labels
    places = ",".join(f'"{name}"' for name in ("case", *figures))
    names = ";".join(f'"{text}"' for text in ("Figure", *(labels[name].text for name in figures)))
    estimates = f"TRANSPOSE(CHOOSECOLS(DROP(whole,1),MATCH({{{places}}},TAKE(whole,1),0)))"
    formula = f"=LET(whole,{_VASICEK_CASES('estimates')},HSTACK({{{names}}},{estimates}))"
    sheet = book.sheet("Vasicek cases", "Vasicek estimates in each case", "The calibrations behind the sheet Stability")
    sheet.result("B5", formula, name="vasicek_estimates", formats={labels[n].text: labels[n].format for n in figures})


def _add_recovery(book: Book) -> None:
    sheet = book.sheet("Validation", "Validation", "Can the calibrations be relied on?", widths={"B": 48})
    sheet.warnings("B4:J5", f'=TRIM({RECOVERY("warning")}&" "&{PARTICLES("warning")})')
    columns = {
        "name": ("Figure", GENERAL),
        "true": ("True value", DECIMAL6),
        "mean": ("Mean estimate", DECIMAL6),
        "median": ("Median estimate", DECIMAL6),
        "std_dev": ("Std. deviation", DECIMAL6),
        "mean_std_error": ("Mean std. error", DECIMAL6),
        "bias_ratio": ("Bias / std. deviation", DECIMAL2),
        "intervals": ("Intervals", INTEGER),
        "coverage": ("Coverage", PERCENT0),
    }
    labels = function_of(VASICEK).labels
    body = worded(RECOVERY("recovery"), list(columns), "name", {n: labels[n].text for n in YIELD_MODEL.figures()})
    title = "Vasicek: are the fitted parameters found again in histories simulated from them?"
    recovery = headed(sheet, "B7", body, columns, name="recovery_test", title=title)
    sheet.note(
        "B23", "Without the bootstrap, a few years of history give speeds that are too high, in narrow intervals."
    )
    shares, names = (f"FILTER({recovery[header]},{recovery['intervals']}>0)" for header in ("coverage", "name"))
    bars, title = [Series("Coverage", f"={shares}", f"={names}")], "Share of the 95% intervals that hold the true value"
    sheet.column_chart("B25:E43", title, bars, horizontal=True, y_range=(0, 1), y_format="0%", legend=False)
    particles = [
        Figure("Log-likelihood by quadrature", "=" + PARTICLES("quadrature_log_likelihood"), DECIMAL2),
        Figure("Log-likelihood by particles", "=" + PARTICLES("log_likelihood"), DECIMAL2),
        Figure("Standard error of the latter", f"=INDEX({PARTICLES('summary')},2,3)", DECIMAL2),
    ]
    sheet.figures("G27", particles, title="Spreads: the likelihood by two filters", span=3)


def add_scenarios(book: Book) -> None:
    book.define(
        "scenario_parameters",
        '=IF(scenario_model="CIR",cir_summary,IF(scenario_model="GARCH",garch_summary,'
        'IF(scenario_model="Spreads",spreads_summary,vasicek_summary)))',
    )
    book.define("scenario_options", '="maturities=10; paths="&scenario_paths&"; seed="&scenario_seed')
    sheet = book.sheet("Scenarios", "Scenarios", "From the model chosen on Settings")
    sheet.warnings("B4:O5", "=" + NEUTRAL("warning"))
    file_options = 'scenario_options&"; measure="&scenario_file_measure&"; overwrite="&scenario_overwrite'
    export = f'MODEL_EXPORT(scenario_parameters,scenario_file,scenario_horizon,"file",{file_options})'
    sheet.note(
        "B6", f'=IF(scenario_file="","To write the whole set to a file, name one on Settings.","Written to "&{export})'
    )
    verdict = [
        Figure("Scenarios", "=scenario_paths", AMOUNT),
        Figure("Largest martingale gap, in standard errors", "=" + NEUTRAL("largest_z"), DECIMAL2, "largest_z"),
        Figure("Bound on that gap", "=" + NEUTRAL("critical_z"), DECIMAL2, "critical_z"),
    ]
    sheet.figures("B27", verdict, title="Risk-neutral set", span=5)
    real = 'MODEL_SCENARIOS(scenario_parameters,scenario_horizon,"fan",scenario_options&"; measure=real_world")'
    shown = {"mean": "Mean", "p0.5": "0.5%", "p5": "5%", "p50": "Median", "p95": "95%", "p99.5": "99.5%"}
    looks = {"time": ("Years", GENERAL)} | {header: (heading, PERCENT2) for header, heading in shown.items()}
    body = columns_of(real, *looks)
    fan = headed(sheet, "B32", body, looks, name="real_world_fan", title="Real-world mean and percentiles")
    looks = {"time": ("Years", GENERAL), "asset": ("Asset", GENERAL), "price": ("Price today", DECIMAL6)}
    looks |= {"simulated": ("Simulated", DECIMAL6), "std_error": ("Std. error", DECIMAL6), "z": ("Gap", DECIMAL2)}
    time, assets, figures = (columns_of(NEUTRAL("martingale"), *part) for part in (["time"], ["asset"], [*looks][2:]))
    body = f'HSTACK({time},SUBSTITUTE({assets},"_"," "),{figures})'
    tests = headed(sheet, "J32", body, looks, name="martingale", title="Risk-neutral martingale tests")

    variable = 'IF(scenario_model="GARCH","Index",IF(scenario_model="Spreads","Default intensity","Short rate"))'
    lines = [Series("Median", fan["p50"], fan["time"]), Series("Mean", fan["mean"], style="dashed")]
    band = "0.5% to 99.5%", fan["p0.5"], fan["p99.5"]
    sheet.fan_chart(
        "B8:H24",
        f'={variable}&" in the real world: "&scenario_model&" model"',
        lines,
        band,
        x_title="Years",
        y_format="0.0%",
    )
    gaps = [
        Series("Gap", tests["z"], tests["time"]),
        Series("Upper bound", f"=critical_z+0*{tests['z']}", style="dashed", colour=RED),
        Series("Lower bound", f"=-critical_z+0*{tests['z']}", style="dashed", colour=RED),
    ]
    sheet.scatter_chart(
        "J8:O24", "Martingale gaps, in standard errors", gaps, x_title="Years", y_format="0", legend=False
    )
