"""The CIR and GARCH setting of Shianti Larcher (2015), which any of its inputs switches on.

All of them start empty, so that one which is set to its usual value counts as set.
"""

from dataclasses import replace

from xlsolv.headless.blank import SAMPLE_COPY, WITH_SAMPLE
from xlsolv.internal_model import Economy

from .. import calibration_samples, kit
from ..kit import Between, Book, Check, Column, Input, OneOf, Source
from ..kit.style import FLAG

IN_USE = "paper_setting"
SHEET = "CIR and GARCH"
_ECONOMY = Economy()
_RATE, _SHARE, _CORRELATION = Between(-0.1, 0.5), Between(0, 1), Between(-0.95, 0.95)
_RATE_LEVEL_SD = 0.08
"""The paper's 31.6% would move the 20-year rate by four points in a year; this moves it by about one, at 99.5%."""
_SHOCKS = {
    "rate_level": "Level of rates",
    "excess_return": "Fund return",
    "lapse": "Lapses",
    "short_rate": "Short rate",
}
_FITTED = 'parameters="fitted"'

_JUDGED = [
    Input("rate_level_sd", "Deviation of the level of rates, relative", _RATE_LEVEL_SD, kit.PERCENT2, _SHARE),
    Input("lapse_sd", "Deviation of lapses, relative", _ECONOMY.lapse_sd, kit.PERCENT2, _SHARE),
    Input(
        "shock_correlation",
        "Correlation of that level and the fund",
        _ECONOMY.shock_correlation,
        kit.DECIMAL2,
        _CORRELATION,
    ),
    Input("correlation", "Daily correlation of rate and equity", _ECONOMY.correlation, kit.DECIMAL2, _CORRELATION),
    Input("cir_lambda", "Market price of interest rate risk", _ECONOMY.rates.lambda_, kit.DECIMAL4, Between(-25, 25)),
]
# Each under its name among the assumptions, which after the model's prefix is its name in the calibration's summary.
_MARKET_PARAMETERS = [
    Input("cir_a", "Speed of mean reversion", _ECONOMY.rates.a, kit.DECIMAL4, Between(0.0001, 25)),
    Input("cir_b", "Long-run mean rate", _ECONOMY.rates.b, kit.PERCENT2, _RATE),
    Input("cir_sigma", "Volatility of the short rate", _ECONOMY.rates.sigma, kit.DECIMAL4, Between(0.0001, 1)),
    Input("cir_r0", "Today's rate, before the fit to the curve", _ECONOMY.rates.r0, kit.PERCENT2, _RATE),
    Input("garch_lambda", "Equity risk premium", _ECONOMY.equity.lambda_, kit.DECIMAL2, Between(-100, 100)),
    Input("garch_omega", "Constant of the variance", _ECONOMY.equity.omega, kit.SCIENTIFIC, Between(0, 0.01)),
    Input("garch_alpha", "Weight of the last shock", _ECONOMY.equity.alpha, kit.SCIENTIFIC, Between(0, 0.01)),
    Input("garch_beta", "Weight of the last variance", _ECONOMY.equity.beta, kit.DECIMAL4, _SHARE),
    Input("garch_gamma", "Leverage", _ECONOMY.equity.gamma, kit.DECIMAL1, Between(-10_000, 10_000)),
]
_SHIFT = Input("cir_shift", "Floor of the rate, below zero", "N(history_shift)", kit.PERCENT2, Between(0, 0.2))
_STEP = Input("garch_dt", "Step of the GARCH model, in years", None, kit.DECIMAL6)
ASSUMPTIONS = [replace(item, value=None) for item in (*_JUDGED, *_MARKET_PARAMETERS, _SHIFT, _STEP)]
"""Rows of the range ``assumptions``."""


def _fit(model: str, output: str) -> str:
    """To the user's history, or else to the sample."""
    history, call = {
        "cir": ("short_rates", f'CIR_CALIBRATE({{}},,"{output}",cir_options)'),
        "garch": ("equity_prices", f'HN_GARCH_CALIBRATE({{}},rate_of_history,"{output}")'),
    }[model]
    return f"IF({_filled(history)},{call.format(history)},{call.format(f'{SAMPLE_COPY}_{history}')})"


def _filled(table: str) -> str:
    return f"COUNTA({table})>COUNTA(INDEX({table},1,0))"


def _usual(item: Input) -> str:
    """What an empty row of the assumptions stands for."""
    model, name = item.name.split("_")
    return f'IF({_FITTED},{_fit(model, name)},IF(chosen_{item.name}="",{item.value!r},chosen_{item.name}))'


def add_setting(book: Book) -> str:
    """The sheet, the switch, and the range ``paper_assumptions``. Gives the fits' warning."""
    subtitle = "The paper's setting, kept as an example. Leave all of it empty to use the calibrated model."
    sheet = book.sheet(SHEET, "CIR and GARCH", subtitle, widths={"B": 42, "C": 13, "D": 13, "E": 13, "F": 13})
    settings = [
        Input("parameters", "Parameters: chosen, or fitted to the history", None, valid=OneOf("chosen", "fitted")),
        Input("history_rate", "Risk-free rate during the equity history", None, kit.PERCENT2, _RATE, "Empty: 4%"),
        Input("history_shift", "Shift, for rates below zero", None, kit.PERCENT2, Between(0, 0.2), "Empty: 0"),
    ]
    sheet.inputs("B7", settings, title="Settings")
    book.define("cir_options", '=HSTACK("shift",N(history_shift))')
    book.define("rate_of_history", f'=IF(history_rate="",{_ECONOMY.equity.rate},history_rate)')
    chosen = [replace(item, name=f"chosen_{item.name}", value=None) for item in _MARKET_PARAMETERS]
    sheet.inputs("B13", chosen, title="Chosen parameters; empty means the paper's")
    cells = ",".join(item.name for item in (*settings, *chosen, *ASSUMPTIONS))
    tables = ",".join(map(_filled, ("short_rates", "equity_prices", "validation_points")))
    in_use = kit.Figure(
        "In use, because one of its inputs is filled in", f"=OR(COUNTA({cells})>0,{tables})", FLAG, IN_USE
    )
    sheet.figures("B4", [in_use])

    sheet.heading("E12", "Fitted, if you choose so", span=2)
    for row, item in enumerate(_MARKET_PARAMETERS, 13):
        model, name = item.name.split("_")
        for column, place, format in (("E", 2, item.format), ("F", 3, f'"± "{item.format}')):
            formula = f'=IF({_FITTED},VLOOKUP("{name}",{_fit(model, "summary")},{place},FALSE),"")'
            sheet.cell(f"{column}{row}", formula, format, f"fitted_{item.name}" if place == 2 else None)
    converged = [(name, _fit(name.lower(), "converged")) for name in ("CIR", "GARCH")]
    sheet.checks(
        "B24", [Check(f"The {n} fit converged", f'=IF({_FITTED},{fit},"n/a")') for n, fit in converged], title="Checks"
    )

    usual = [
        *((item, repr(item.value)) for item in _JUDGED),
        *((item, _usual(item)) for item in _MARKET_PARAMETERS),
        (_SHIFT, str(_SHIFT.value)),
        (_STEP, f"IF({_FITTED},{_fit('garch', 'dt')},1/252)"),
    ]
    figures = [kit.Figure(item.label, f'=IF({item.name}="",{value},{item.name})', item.format) for item, value in usual]
    values = sheet.figures("B28", figures, title="In use with this setting; Assumptions can overrule each")
    names = "{" + ";".join(f'"{item.name}"' for item, _ in usual) + "}"
    book.hidden(
        "paper_assumptions",
        '=LET(given,IF(assumptions="","",assumptions),labels,TAKE(given,,1),'
        'own,IF((labels="dynamic_lapse")*(DROP(given,,1)=FALSE),"",DROP(given,,1)),'
        f"HSTACK(labels,IFERROR(INDEX({values['value']},MATCH(labels,{names},0)),own)))",
    )
    sheet.note(
        "H7:K14",
        "No calibration sets the deviation of the level of rates or the market price of interest rate risk, and they "
        "drive the SCR. With their usual values the 1-in-200 rise of the ten-year rate is a quarter of history's, "
        "so the check against history fails. This setting has no mass lapse, and its volatilities are not fitted to "
        "options.",
    )
    columns = [Column(name, kit.PERCENT1, Between(-1, 3), label) for name, label in _SHOCKS.items()]
    sheet.table("H29", "validation_points", columns, [], title="Your own points to validate")
    _add_history(book)
    return f'IF({_FITTED},{_fit("cir", "warning")}&" "&{_fit("garch", "warning")},"")'


def _add_history(book: Book) -> None:
    subtitle = "Only for the CIR and GARCH setting. Where a history is empty, the sample beside it stands in."
    sheet = book.sheet("CIR and GARCH history", "History for the CIR and GARCH fits", subtitle, freeze="A7")
    date, rate, price = Column("date", kit.DATE), Column("rate", kit.PERCENT3, _RATE), Column("price", kit.DECIMAL2)
    histories = (
        ("short_rates", "Short rate", rate, calibration_samples.short_rates(), "B6", "H6"),
        ("equity_prices", "Equity index, daily", price, calibration_samples.equity_prices(), "E6", "K6"),
    )
    for name, title, column, rows, own_place, sample_place in histories:
        own = sheet.table(own_place, name, [date, column], [], title=title)
        sheet.grid(
            sample_place,
            [replace(each, header=each.header.capitalize()) for each in (date, column)],
            rows[1:],
            name=f"{SAMPLE_COPY}_{name}",
            title="Simulated sample",
        )
        # Programs written against the release read these columns by name.
        own["date"], own[column.header]
        state = f'IF({_filled(name)},"Yours",IF({WITH_SAMPLE},"Sample","Empty"))'
        book.track("History", Source(name, label=f"{title} (CIR and GARCH)", history=True, used=_FITTED, state=state))
