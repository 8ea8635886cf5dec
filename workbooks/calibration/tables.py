"""A function's tables as a reader sees them: columns and rows under their declared labels."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from xlsolv.functions.declaration import WorksheetFunction
from xlsolv.functions.registry import find

from ..kit import Block, Sheet

Call = Callable[[str], str]
"""From an output's name to the call that gives it."""

ASSETS = {"deflator": "Deflator", "equity": "Equity", "property": "Property"}
ASSETS |= {f"rate_{years}y": f"{years}-year rate" for years in (1, 10)}
ASSETS |= {f"zcb_{years}": f"{years}-year zero bond" for years in (1, 10, 30)}


def function_of(call: Call) -> WorksheetFunction:
    return find(call("").partition("(")[0])


def columns_of(table: str, *headers: str) -> str:
    """Columns of a table that is on no sheet, without their header."""
    wanted = ",".join(f'"{header}"' for header in headers)
    return f"LET(whole,{table},DROP(CHOOSECOLS(whole,MATCH({{{wanted}}},TAKE(whole,1),0)),1))"


def in_words(cells: str, words: Mapping[str, str]) -> str:
    """The ``words`` for the name in each cell; blank for one that has none."""
    names, texts = (";".join(f'"{text}"' for text in side) for side in (words, words.values()))
    return f'XLOOKUP({cells},{{{names}}},{{{texts}}},"")'


def worded(table: str, headers: Sequence[str], named: str, words: Mapping[str, str]) -> str:
    """As :func:`columns_of`, with the names in the column ``named`` as words."""
    place = headers.index(named)
    before, after = (columns_of(table, *part) if part else "" for part in (headers[:place], headers[place + 1 :]))
    return f"HSTACK({','.join(filter(None, (before, in_words(columns_of(table, named), words), after)))})"


def declared(call: Call, table: str, columns: Sequence[str]) -> dict[str, tuple[str, str]]:
    """The heading and the format that the function declares for each column."""
    labels = {header: function_of(call).column_label(table, header) for header in columns}
    return {header: (label.text, label.format) for header, label in labels.items() if label}


def headed(
    sheet: Sheet,
    at: str,
    body: str,
    columns: Mapping[str, tuple[str, str]],
    *,
    name: str,
    title: str = "",
    only_if: str = "",
) -> Block:
    """The rows of ``body`` under headings. ``columns`` gives each column's name, and then its heading and format."""
    headings, blanks = ",".join(f'"{heading}"' for heading, _ in columns.values()), ",".join('""' for _ in columns)
    table = f"VSTACK({{{headings}}},{body})"
    formula = f"=IF({only_if},{table},{{{headings};{blanks}}})" if only_if else f"={table}"
    shown = sheet.result(at, formula, name=name, formats=dict(columns.values()), title=title)
    return replace(shown, headers=list(columns))


def by_parameter(
    sheet: Sheet,
    at: str,
    table: str,
    declared_by: WorksheetFunction,
    rows: Iterable[str],
    headings: Sequence[str],
    *,
    name: str,
    title: str,
) -> Block:
    """A table whose first column names parameters. Each of its ``rows`` gets its label and its format."""
    labels = {row: declared_by.labels[row] for row in rows}
    words = in_words("TAKE(rest,,1)", {row: label.text for row, label in labels.items()})
    top = ",".join(f'"{heading}"' for heading in ("Figure", "Symbol", *headings))
    formula = f"=LET(rest,DROP({table},1),VSTACK({{{top}}},HSTACK({words},rest)))"
    formats = {label.text: label.format for label in labels.values()}
    return sheet.result(at, formula, name=name, formats=formats, title=title, code=["Symbol"])
