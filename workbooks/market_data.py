"""The euro market of 31 December 2025, with which the templates start, and the sheet on which a user replaces it.

Each figure on that sheet is a link that can be typed over. So what the user enters wins over EIOPA's file, the file
wins over the sample, and a figure's name, such as ``ufr``, always stands for the figure in use. A table cannot hold
links, so the rates in use are a result beside it: ``quotes_in_use``.
"""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from xlsolv.headless.addresses import Area, parse_position

from . import kit
from .kit import Between, Book, Check, Column, Input, OneOf, Sheet, Source, sources, style
from .kit.blocks import Content
from .kit.canvas import Entry

VALUATION_DATE = dt.date(2025, 12, 31)
SOURCE = "EUR swap rates of 31 December 2025, from EIOPA's workbook 'RFR extrapolation and VA calculation' (May 2026)."

SWAP_RATES = {
    1: 0.02176, 2: 0.022621, 3: 0.023795, 4: 0.0248, 5: 0.02569, 6: 0.02651, 7: 0.02732, 8: 0.028, 9: 0.028631,
    10: 0.02927, 11: 0.02979, 12: 0.03027, 13: 0.030779, 15: 0.03143, 20: 0.03233,
    25: 0.0325, 30: 0.032431, 40: 0.03206, 50: 0.03131,
}  # fmt: skip
"""Annual par rates before the credit risk adjustment, by tenor in years."""

LAST_LIQUID_POINT = 20
LIQUID_SWAP_RATES = {tenor: rate for tenor, rate in SWAP_RATES.items() if tenor <= LAST_LIQUID_POINT}
"""The inputs of EIOPA's Smith-Wilson curve."""

EXAMPLE_LLFR_WEIGHTS = {20: 0.33, 25: 0.12, 30: 0.48, 40: 0.04, 50: 0.03}
"""From the example in the same workbook. They are not official: the final weights are unconfirmed."""

# As in EIOPA's publication for that date.
UFR = 0.033
CRA = 0.001
VA = 0.0014

SAMPLE, FILE, ENTERED, DEFAULT = "Sample", "EIOPA's file", "Entered", "Default"
"""How the text ``NAME_source`` begins."""

_NO_FILE = 'eiopa_file=""'
# In 2025, two vendors' closing rates differed by at most 2.1 bp. Those of two month-ends nearly always differ by more.
_LARGEST_GAP_BP = 3
_YEARS = Between(1, 200)
_SPREAD = Between(-0.05, 0.05)


@dataclass(frozen=True)
class Sample:
    """The market with which a template starts."""

    date: dt.date = VALUATION_DATE
    rates: Mapping[int, float] = field(default_factory=lambda: SWAP_RATES)


@dataclass(frozen=True)
class MarketData:
    """Formulas on the sheet's figures. Those that the methods give have no leading ``=``."""

    sheet: Sheet
    checks: list[Check]
    caption: str
    """Where the curve and the VA come from, in one line."""
    warning: str
    quotes_today: str
    """The rates behind the curve of the current rules."""
    sources: Mapping[str, Source]
    """How the inputs are tracked. A template can track one again, changed by ``dataclasses.replace``."""

    def fitted_curve(self, va: str = "va", output: str = "curve", ufr: str = "ufr") -> str:
        """The curve of the current rules, unrounded."""
        return f'SW_CURVE({self.quotes_today},{ufr},cra,{va},"{output}",options_today)'

    def current_curve(self, with_va: bool) -> str:
        """EIOPA's own table, unless there is no file or something entered departs from it."""
        if not with_va:
            return f"IF(curve_is_published,EIOPA_CURVE(eiopa_file,eiopa_country,FALSE),{self.fitted_curve('0')})"
        published = "EIOPA_CURVE(eiopa_file,eiopa_country,va<>0)"
        return f"IF(AND(curve_is_published,OR(va=0,va=file_va)),{published},{self.fitted_curve()})"

    def reformed_curve(self, va: str = "0", output: str = "curve", options: str = "options_2027") -> str:
        return f'FSP_CURVE(quotes_in_use,ufr,cra,{va},"{output}",{options})'


@dataclass(frozen=True)
class _Link:
    """An input, whose ``value`` is a formula for what it holds until it is typed over."""

    input: Input
    source: str
    """A formula for where that value is from."""
    in_file: str = ""
    """A formula for EIOPA's own figure."""


def add_sheet(
    book: Book,
    name: str = "Market data",
    *,
    currency: str | None = '"EUR"',
    reform: bool = True,
    va: float | None = VA,
    va_2027: float | None = None,
    phase_in_year: int | None = None,
    file_first: bool = False,
    names: Mapping[str, str] | None = None,
    sample: Sample | None = None,
    llp_from_quotes: bool = False,
) -> MarketData:
    """The sheet, in columns B to M, and its names.

    ``currency`` is a formula, or ``None`` for an input on this sheet. ``reform`` adds what the curve of 2027 needs.
    ``va``, ``va_2027`` and ``phase_in_year`` are the sample's. A VA of ``None`` leaves its input out.
    With ``file_first``, the user's quotes leave the current curve to EIOPA's file until ``curve_source`` is changed.
    ``names`` gives a template's own names for ``llp`` and ``fsp``. With
    ``llp_from_quotes`` and no file, the last liquid point is that of the longest quote.
    """
    sample, called = sample or Sample(), {"llp": "llp", "fsp": "fsp", **(names or {})}
    subtitle = "Give EIOPA's file, and the date, the parameters and the rates follow. What you type overrides the file."
    sheet = book.sheet(name, "Market data", subtitle, widths={"B": 36, "C": 13, "D": 26, "E": 13})
    book.define("sample_date", f"=DATE({sample.date.year},{sample.date.month},{sample.date.day})")
    publication = [Input("eiopa_file", "Path of the zip file, folder or workbook", None)]
    if currency is None:
        currency = "currency"
        publication.append(Input(currency, "Currency", "EUR"))
    country = currency.strip('"') if currency.startswith('"') else f"={currency}"
    publication.append(Input("eiopa_country", "Country or currency of the curve", country))
    if file_first:
        label = "With a file, today's curve follows the"
        publication.append(Input("curve_source", label, "file", valid=OneOf("file", "quotes")))
    sheet.inputs("B6", publication, title="EIOPA's publication of the month")
    conventions = _conventions(
        currency, called["llp"], "MAX(quotes.maturity)" if llp_from_quotes else LAST_LIQUID_POINT
    )
    groups = {"Date and parameters": _parameters(va), "Curve": conventions}
    if reform:
        groups["Rules of 2027"] = _reform(called["fsp"], va_2027)
    row = 8 + len(publication)
    for title, links in groups.items():
        _add_links(book, sheet, row, title, links)
        row += len(links) + 2
    if reform:
        row -= 2
        year = Between(2027, 2200, whole=True)
        phase_in = Input("phase_in_year", "Year of the phase-in, if permitted", phase_in_year, kit.INTEGER, year)
        sheet.inputs(f"B{row}", [phase_in])
        row += 3
    _add_quotes(book, sheet, sample, reform)
    _define_options(book, currency, called, reform, file_first)
    tracked = {source.name: source for source in _sources(book.inputs_on(sheet))}
    book.track("Market data", *tracked.values())
    sheet.note(
        f"B{row - 1}:E{row + 1}",
        "To undo what you typed over a figure, enter its link again: =default_ufr, =default_valuation_date, and so on. "
        "To use EIOPA's rates again, clear your quotes.",
    )
    warning = f'=IF({_NO_FILE},"",{_quotes("warning")})'
    own_curve = "IF(today_from_file,EIOPA_QUOTES(eiopa_file,eiopa_country),quotes_in_use)"
    return MarketData(
        sheet,
        _checks(currency, va is not None),
        _caption(va is not None),
        warning,
        own_curve if file_first else "quotes_in_use",
        tracked,
    )


def _sources(inputs: Sequence[str]) -> Iterator[Source]:
    for name in inputs:
        if name not in ("valuation_date", "ufr", "cra", "va", "va_2027", "quotes"):
            yield Source(name, kit.SETTING)
            continue
        source = f"{name}_source"
        sample = f'IF({source}="{SAMPLE}","{sources.SAMPLE}","{sources.PARTLY}")'
        held = f'IF(AND(with_sample,LEFT({source},{len(SAMPLE)})="{SAMPLE}"),{sample},"{sources.YOURS}")'
        state = f'IF(OR({source}="Missing",{source}="{_STAND_IN}"),"{sources.EMPTY}",{held})'
        date = f'IF(LEFT({source},{len(FILE)})="{FILE}",file_valuation_date,"")'
        label = {"quotes": "Swap or zero rates", "va_2027": "Your own VA under the rules of 2027"}.get(name, "")
        kind = kit.INVENTED if name == "va_2027" else kit.MARKET
        yield Source(name, kind, label=label, state=state, date=date, dated=name != "valuation_date")


def _caption(has_va: bool) -> str:
    figures = ['"UFR "&FIXED(100*ufr,2)&"% ("&ufr_source', '"CRA "&FIXED(10000*cra,0)&" bp ("&cra_source']
    figures += ['"VA "&FIXED(10000*va,0)&" bp ("&va_source'] * has_va
    rates = f'IF(today_from_file,"{FILE}",quotes_source)'
    return f'="Rates: "&{rates}&". "&' + '&"), "&'.join(figures) + '&")."'


def _published(output: str, with_va: str = "FALSE") -> str:
    return f'EIOPA_CURVE(eiopa_file,eiopa_country,{with_va},"{output}")'


def _quotes(output: str) -> str:
    return f'EIOPA_QUOTES(eiopa_file,eiopa_country,quotes,sample_quotes,"{output}")'


def _file_or(item: Input, in_file: str, otherwise: str, unless: str = _NO_FILE) -> _Link:
    """A link to EIOPA's figure. ``unless`` it applies, the input's own value stands, which is from ``otherwise``."""
    own = f'IF(with_sample,{item.value},"")' if otherwise == SAMPLE else item.value
    link = replace(item, value=f"=IF({unless},{own},file_{item.name})")
    return _Link(link, f'IF({unless},"{otherwise}","{FILE}")', in_file)


def _parameters(va: float | None) -> list[_Link]:
    figures = {
        _published("date"): Input("valuation_date", "Valuation date", "sample_date", kit.DATE),
        _published("ufr"): Input("ufr", "Ultimate forward rate (UFR)", UFR, kit.PERCENT2, Between(0, 0.1)),
        _published("cra"): Input("cra", "Credit risk adjustment (CRA)", CRA, kit.PERCENT2, Between(0, 0.01)),
        _published("va_in_curve", "TRUE"): Input("va", "Volatility adjustment (VA)", va, kit.PERCENT2, _SPREAD),
    }
    return [_file_or(item, in_file, SAMPLE) for in_file, item in figures.items() if item.value is not None]


def _conventions(currency: str, llp: str, last_point: str | int) -> list[_Link]:
    last = Input(llp, "Last liquid point (years)", last_point, kit.INTEGER, _YEARS)
    usual = f'IF({currency}="SEK",{llp}+10,MAX({llp}+40,60))'
    point = Input("convergence_point", "Convergence point (years)", usual, kit.INTEGER, _YEARS)
    instrument = Input("instrument", "The rates are of swaps, or zero rates", '"swap"', valid=OneOf("swap", "zero"))
    frequency = Input("frequency", "Coupons a year", 1, kit.INTEGER, Between(1, 52, whole=True))
    return [
        _file_or(last, _published("llp"), DEFAULT),
        _file_or(point, f"file_{llp}+{_published('convergence_period')}", DEFAULT),
        *(_file_or(item, _quotes(item.name), DEFAULT, "NOT(rates_from_file)") for item in (instrument, frequency)),
    ]


def _reform(fsp: str, va_2027: float | None) -> list[_Link]:
    point = f"=IF(rates_from_file,{_published('llp')},{LAST_LIQUID_POINT})"
    links = [_Link(Input(fsp, "First smoothing point (years)", point, kit.INTEGER, _YEARS), f'"{DEFAULT}"')]
    if va_2027 is not None:
        # EIOPA publishes no VA of 2027: it depends on the undertaking. The sample's is of the sample's date only.
        stale = 'OR(NOT(with_sample),AND(eiopa_file<>"",file_valuation_date<>sample_date))'
        own = Input("va_2027", "Your own VA", f"=IF({stale},va,{va_2027})", kit.PERCENT2, _SPREAD)
        links.append(_Link(own, f'IF({stale},"{_STAND_IN}","{SAMPLE}")'))
    return links


_STAND_IN = "Today's VA stands in"


def _add_links(book: Book, sheet: Sheet, top: int, title: str, links: list[_Link]) -> None:
    inputs = [replace(link.input, value=f"=default_{link.input.name}") for link in links]
    sheet.inputs(f"B{top}", inputs, title=title)
    heading = style.NOTE | style.UNDERLINED | {"valign": "bottom"}
    _put(book, sheet, f"D{top - 1}", "Source", heading | style.INDENTED)
    _put(book, sheet, f"E{top - 1}", FILE if links[0].in_file else None, heading | style.RIGHT)
    for row, link in enumerate(links, top):
        name = link.input.name
        book.define(f"default_{name}", str(link.input.value))
        linked = f"AND(ISFORMULA({name}),{name}=default_{name})"
        source = f'=IF({name}="","Missing",IF({linked},{link.source},"{ENTERED}"))'
        _put(book, sheet, f"D{row}", source, style.LINE | style.NOTE | style.INDENTED, f"{name}_source")
        in_file = f'=IF({_NO_FILE},"",{link.in_file})' if link.in_file else None
        look = style.LINE | style.NOTE | style.RIGHT | {"num_format": link.input.format}
        _put(book, sheet, f"E{row}", in_file, look, f"file_{name}" if in_file else "")


def _put(book: Book, sheet: Sheet, at: str, content: Content, look: style.Style, name: str = "") -> None:
    sheet.canvas.put(parse_position(at), Entry(content, look, fits=False))
    if name:
        book.define(name, f"={sheet.canvas.reference(Area.parse(at))}")


def _add_quotes(book: Book, sheet: Sheet, sample: Sample, reform: bool) -> None:
    rates = {tenor: rate for tenor, rate in sample.rates.items() if reform or tenor <= LAST_LIQUID_POINT}
    columns = [Column("maturity", kit.GENERAL, Between(0, 200)), Column("rate", kit.PERCENT4, Between(-0.1, 0.5))]
    rows: list[list[Content]] = [[tenor, rate] for tenor, rate in rates.items()]
    if reform:
        columns.append(Column("weight", kit.PERCENT0, Between(0, 1)))
        rows = [[tenor, rate, EXAMPLE_LLFR_WEIGHTS.get(tenor)] for tenor, rate in rates.items()]
    quotes = sheet.table("G12", "quotes", columns, rows, title="Your quotes, before the CRA")
    book.define("sample_quotes", "={" + ";".join(f"{tenor},{rate}" for tenor, rate in rates.items()) + "}")
    formats = {column.header.title(): column.format for column in columns}
    headers = ",".join(f'"{header}"' for header in formats)
    from_file = f"VSTACK({{{headers}}},DROP(TAKE({_quotes('quotes')},,{len(columns)}),1))"
    # A blank must stay blank, where Excel would make it a rate of zero.
    in_use = f"=IF({_NO_FILE},IF(ISNUMBER(quotes),quotes,PROPER(quotes)),{from_file})"
    sheet.result("K12", in_use, name="quotes_in_use", formats=formats, title="Rates in use")

    tenors, levels = ("{" + ",".join(map(str, each)) + "}" for each in (rates, rates.values()))
    book.define("sample_rates_left", f"=SUMPRODUCT(({quotes['maturity']}={tenors})*({quotes['rate']}={levels}))")
    book.define("rates_from_file", f'=LEFT(quotes_source,{len(FILE)})="{FILE}"')
    count = f"COUNT({quotes['rate']})"
    typed = f'IF(sample_rates_left<2,"{ENTERED}",IF(sample_rates_left={count},"{SAMPLE}","{SAMPLE}, partly changed"))'
    with_file = f'IF({_quotes("source")}="file","{FILE}"&IF({_quotes("exact")},"",", without Qb"),"{ENTERED}")'
    source = f'=IF({_NO_FILE},IF({count}=0,"Missing",{typed}),{with_file})'
    sheet.heading("G5", "Source of the rates in use", span=7)
    _put(book, sheet, "G6", source, {"bold": True}, "quotes_source")
    left_out = f'IF({_quotes("left_out")}>0,"The sample\'s quotes are of another market, and are not used. ","")'
    longer = (
        f'IF({_quotes("longer_source")}="none",IF(rates_from_file,"{_NONE_LONGER}",""),'
        f'IF({_quotes("longer_source")}="quotes","The rates past the last liquid point are yours.",'
        '"Past the last liquid point, the rates are the sample\'s, which are of the same day."))'
    )
    weights = '"The curve of 2027 uses the weights beside the quotes. EIOPA\'s final weights are unconfirmed."'
    remark = f"=IF({_NO_FILE},{weights},{left_out}&{longer})" if reform else f'=IF({_NO_FILE},"",{left_out})'
    sheet.note("G7:M10", remark)
    book.define("quotes_remark", f"={sheet.canvas.reference(Area.parse('G7'))}")


_NONE_LONGER = (
    "EIOPA's file has no rate past the last liquid point, so the curve of 2027 is extrapolated from that point alone, "
    "as the law does when no longer tenor is liquid. To use longer rates, enter only those, with their weights."
)


def _define_options(book: Book, currency: str, called: Mapping[str, str], reform: bool, file_first: bool) -> None:
    llp = called["llp"]
    quoted = '"instrument="&instrument&"; frequency="&frequency'
    today = quoted
    if file_first:
        book.define("today_from_file", '=OR(rates_from_file,AND(eiopa_file<>"",curve_source="file"))')
        today = f'IF(today_from_file,"instrument="&file_instrument&"; frequency="&file_frequency,{quoted})'
    else:
        book.define("today_from_file", "=rates_from_file")
    book.define("options_today", f'={today}&"; llp="&{llp}&"; convergence_point="&convergence_point')
    same = ",".join(f"{name}=file_{name}" for name in ("ufr", "cra", llp, "convergence_point"))
    conventions = "OR(NOT(rates_from_file),AND(instrument=file_instrument,frequency=file_frequency))"
    book.define("parameters_as_published", f"=AND({same},{conventions})")
    book.define("curve_is_published", "=AND(today_from_file,parameters_as_published)")
    if reform:
        book.define("options_final", f'={quoted}&"; fsp="&{called["fsp"]}&"; currency="&{currency}')
        book.define("options_2027", '=options_final&"; phase_in="&phase_in_year')


def _checks(currency: str, has_va: bool) -> list[Check]:
    dated = ["quotes", "ufr", "cra", *["va"] * has_va]
    samples = "+".join(f"{name}.is_sample" for name in dated)
    of_sample = f'IF({samples}=0,"n/a",AND(valuation_date=sample_date,{currency}="EUR"))'
    # Zero rates cannot be compared with swap rates.
    gap = f'IF(instrument=file_instrument,{_quotes("largest_gap")}<={_LARGEST_GAP_BP}/10000,"n/a")'
    agree = 'AND(parameters_as_published,va<>"",OR(va=0,va=file_va))' if has_va else "parameters_as_published"
    return [
        Check(
            "The market data are of the valuation date",
            f"=IF({_NO_FILE},{of_sample},valuation_date=file_valuation_date)",
            name="market_date",
        ),
        Check(
            f"Your quotes are within {_LARGEST_GAP_BP} bp of those behind EIOPA's curve",
            f'=IF(OR({_NO_FILE},rates_from_file),"n/a",{gap})',
            name="market_quotes",
        ),
        Check(
            "The parameters in use are those in EIOPA's file",
            f'=IF({_NO_FILE},"n/a",{agree})',
            name="market_parameters",
        ),
    ]
