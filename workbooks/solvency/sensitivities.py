"""The usual sensitivities and the user's own, each with the whole position computed again."""

from collections.abc import Mapping

from xlsolv.functions.registry import find

from ..kit import PERCENT1, PERCENT2, TEXT, Between, Book, Check, Column, Input, OneOf, Sheet
from ..kit.blocks import Content
from .formulas import SIGNED
from .tables import band, declared, widths

_FUNCTION = "SF_SENSITIVITIES"
_COLUMNS = ("name", "assets", "technical_provisions", "own_funds", "scr", "scr_ratio", "change", "note")
_MOVES = (
    ("rates", "Swap rates", PERCENT2),
    ("equity", "Equity prices", PERCENT1),
    ("property", "Property prices", PERCENT1),
    ("currency", "Foreign currencies", PERCENT1),
    ("corporate_spread", "Corporate spreads", PERCENT2),
    ("government_spread", "Government spreads", PERCENT2),
    ("country", "Only this state's, as IT", TEXT),
    ("va", "VA", PERCENT2),
    ("ufr", "UFR", PERCENT2),
    ("lapses", "Lapse rates, in proportion", PERCENT1),
)
_SHARED = (
    "liabilities", "figures", "ufr", "cra", "life_losses", "effects", "run_off", "non_life_volumes", "non_life_losses",
    "health_volumes", "health_losses", "mcr_volumes",
)  # fmt: skip
_OPTIONS = (
    '"regime="&regime&"; currency="&currency&"; offset_currencies="&offset_currencies&"; valuation_date="&{day}'
    '&"; usual="&IF(usual_sensitivities,"yes","no")'
)
ON_REPORT = 15
"""The base, the usual set and the first few of the user's."""
CHECK = Check(
    "The sensitivities start from the reported ratio",
    '=IF(has_sensitivities,ABS(INDEX(sensitivities,2,6)-scr_ratio)<0.0001,"n/a")',
    name="sensitivities",
)
WARNING = "sensitivities_warning"
_POINTS = '+0.0;-0.0;"-"'


def _call(arguments: Mapping[str, str], options: str, output: str) -> str:
    """``arguments`` and ``options`` are those of the template's model of the policies."""
    given = {name: name for name in _SHARED} | {
        "assets": "assets_in_use",
        "curves": "shocks",
        "quotes": "quotes_of_regime",
        "va": "IF(is_2027,va_2027,va)",
        "curve_options": "IF(is_2027,options_2027,options_today)",
        "moves": "own_sensitivities",
        "foreign_curves": "other_curves",
        "look_through": "fund_holdings",
        "output": f'"{output}"',
        "options": f'{_OPTIONS.format(day="valuation_day")}&"; "&{options}',
        **arguments,
    }
    return f"{_FUNCTION}({','.join(given.get(argument.name, '') for argument in find(_FUNCTION).arguments)})"


def add(book: Book, quotes_today: str, arguments: Mapping[str, str], options: str) -> None:
    subtitle = "A row is one sensitivity, with all its moves together. Type 50 basis points as 0.5%."
    sheet = book.sheet(
        "Your sensitivities", "Your own sensitivities", subtitle, widths=widths("B", 36, *[12] * 4, 18, 19, 14)
    )
    switch = Input("usual_sensitivities", "Also the usual set", True, valid=OneOf(True, False))
    sheet.inputs("B5", [switch])
    columns = [
        Column(name, format, None if format == TEXT else Between(-1, 10), label) for name, label, format in _MOVES
    ]
    sheet.table("B8", "own_sensitivities", [Column("name", TEXT, label="Name on the report"), *columns], [])
    book.define("quotes_of_regime", f"=IF(is_2027,quotes_in_use,{quotes_today})")

    subtitle = "Assets, provisions, SCR and ratio are all computed again, under the chosen rules"
    sheet = book.sheet("Sensitivities", "Sensitivities", subtitle, widths=widths("B", 38, *[14] * 4, 9, 9, 70))
    wanted = book.define("has_sensitivities", "=OR(usual_sensitivities,COUNT(own_sensitivities)>0)")
    sheet.note("B4:H5", f'=IF({wanted},{_call(arguments, options, "fixed")},"No sensitivity is asked for.")')
    labels = declared(_FUNCTION, "sensitivities", _COLUMNS)
    band(sheet, "B7", [label.text for label in labels.values()], last_texts=1)
    sheet.canvas.row_points[8] = 0
    empty = "{" + ",".join(f'"{name}"' for name in _COLUMNS) + "}"
    formula = f"=IF({wanted},{_call(arguments, options, 'sensitivities')},{empty})"
    sheet.result("B8", formula, name="sensitivities", formats={name: label.format for name, label in labels.items()})
    book.hidden("sensitivities_warning", f'=IF({wanted},{_call(arguments, options, "warning")},"")')


def show(sheet: Sheet, at: str) -> None:
    """The first rows, across the twelve columns of a report."""

    def line(row: int) -> list[Content]:
        cells = [f"INDEX(sensitivities,{row},{column})" for column in range(1, 8)]
        return [f'=IF(ROWS(sensitivities)<{row},"",{cell})' for cell in (*cells[:-1], f"100*{cells[-1]}")]

    labels = list(declared(_FUNCTION, "sensitivities", _COLUMNS).values())
    columns = [Column("Sensitivity", TEXT), Column("Assets", SIGNED), Column("Provisions", SIGNED)]
    columns += [Column("Own funds", SIGNED), Column("SCR", SIGNED), Column("SCR ratio", labels[5].format)]
    sheet.grid(at, [*columns, Column("Change", _POINTS)], [line(2 + k) for k in range(ON_REPORT)], span=6)
