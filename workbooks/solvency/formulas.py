"""Pieces of formula that the sheets share."""

SIGNED = '#,##0;-#,##0;"-"'
"""An amount, with a dash for zero."""
SUMMARY = {"value": SIGNED}
SHARE = '0.0%;-0.0%;"-"'
DAY = 'YEAR(valuation_date)&"-"&RIGHT("0"&MONTH(valuation_date),2)&"-"&RIGHT("0"&DAY(valuation_date),2)'
SUBTITLE = (
    '=company&", "&valuation_day&", under the "&regime&" rules, in "&'
    'IF(OR(amounts_in="",amounts_in="units"),"",amounts_in&" of ")&currency'
)


def look_up(table: str, row: str, column: int = 2) -> str:
    """The cell of ``table`` in the row that starts with ``row``."""
    return f'VLOOKUP("{row}",{table},{column},FALSE)'


def detail(name: str) -> str:
    """A figure of SF_SOLVENCY's table ``details``."""
    return look_up("details", name)


def law(name: str) -> str:
    """A figure of the sheet Law, under the chosen rules."""
    return f'VLOOKUP("{name}",law,IF(is_2027,3,2),FALSE)'


def unless_blank(name: str) -> str:
    """A link to an input that stays blank when the input is, where Excel would make it zero."""
    return f'=IF({name}="","",{name})'


def agree(first: str, second: str) -> str:
    """Whether two amounts are equal but for rounding, at the scale of the balance sheet."""
    return f"=ABS(({first})-({second}))<=tolerance"


def square_root_rule(charges: str, matrix: str) -> str:
    """The aggregation in Excel's own functions. ``matrix`` is a labelled one, as SF_CORRELATION gives."""
    return f"SQRT(SUMPRODUCT({charges},MMULT(DROP({matrix},1,1),{charges})))"
