"""The function reference, generated from the declarations: ``python -m xlsolv.functions.reference FOLDER``."""

import datetime as dt
import re
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from xlsolv.functions.declaration import READING_OPTIONS, RUN_OPTION, Parameter, WorksheetFunction
from xlsolv.functions.registry import functions
from xlsolv.inputs import RangeKind
from xlsolv.inputs.cells import Cell, as_rows, tidy

_INLINE_CELLS = 30
_SHOWN_ROWS = 5
_SHOWN_COLUMNS = 9


def pages() -> dict[str, str]:
    """The Markdown of the index and of a page for each category, by file name."""
    by_category: dict[str, list[WorksheetFunction]] = {}
    for function in functions().values():
        by_category.setdefault(function.category, []).append(function)
    index = [
        "# Function reference",
        "Generated from the functions' declarations by `python -m xlsolv.functions.reference docs/functions`. "
        "The tests run every example. [Inputs and results](../inputs.md) has the conventions that all functions share.",
    ]
    written = {}
    for category, members in sorted(by_category.items()):
        file = re.sub(r"\W+", "-", category.lower()) + ".md"
        written[file] = "\n\n".join([f"# {category}", *map(_entry, members)]) + "\n"
        links = [(f"[`{f.name}`]({file}#{f.name.lower()})", f.help) for f in members]
        index += [f"## {category}", _table(("Function", "What it gives"), links)]
    index += [
        "## Options of every function",
        "Any function that has the argument `options` takes these; `run` is for long calculations.",
        _parameters("Option", (*READING_OPTIONS, RUN_OPTION)),
    ]
    return {"README.md": "\n\n".join(index) + "\n", **written}


def _entry(function: WorksheetFunction) -> str:
    parts = [f"## {function.name}", f"`={function.signature}`", function.help, function.description]
    if function.heavy:
        parts.append(
            "With some inputs, this is a long calculation."
            if callable(function.heavy)
            else "A long calculation: in Excel it waits for **Run**."
        )
    if function.inputs:
        parts.append(_parameters("Argument", function.inputs))
    if function.own_options:
        parts.append(_parameters("Option", function.own_options))
    summary: dict[str, list[str]] = {}
    for name, text in function.summary.items():
        summary.setdefault(text, []).append(f"`{name}`")
    outputs = [(f"`{name}`", f"Table. {text}") for name, text in function.tables.items()]
    outputs += [("`summary`", "Table of the figures below."), *((", ".join(n), text) for text, n in summary.items())]
    parts += [f"The default output is `{function.default_output}`.", _table(("Output", "Meaning"), outputs)]
    return "\n\n".join(filter(None, [*parts, *_example(function)]))


def _parameters(title: str, parameters: Iterable[Parameter]) -> str:
    def default(parameter: Parameter) -> str:
        if parameter.default is None:
            return "" if parameter.optional else "required"
        values = parameter.default if isinstance(parameter.default, tuple) else [parameter.default]
        return " ".join(_constant(tidy(value)).strip('"') for value in values)

    rows = [(f"`{p.name}`", p.help, p.kind.describe(), default(p)) for p in parameters]
    return _table((title, "Meaning", "Takes", "Default"), rows)


def _example(function: WorksheetFunction) -> list[str]:
    """The example as a formula. A range too large to type in it is shown by its first rows."""
    arguments, ranges = [], []
    with tempfile.TemporaryDirectory() as folder:
        for argument, value in zip(function.arguments, function.example_arguments(Path(folder)), strict=False):
            rows = [[_without_folder(tidy(cell), folder) for cell in row] for row in as_rows(value)]
            cells = [cell for row in rows for cell in row]
            if len(cells) == 1:
                arguments.append(_constant(cells[0]))
            elif argument.name == "options" and isinstance(value, Mapping):
                arguments.append(_constant("; ".join(f"{name}={setting}" for name, setting in rows)))
            elif len(cells) <= _INLINE_CELLS and not any(cell is None or isinstance(cell, dt.date) for cell in cells):
                arguments.append("{" + "; ".join(",".join(map(_constant, row)) for row in rows) + "}")
            else:
                arguments.append(argument.name)
                ranges += _shown_range(argument, rows)
    return [f"Example:\n\n    ={function.name}({', '.join(arguments)})", *ranges]


def _without_folder(cell: Cell, folder: str) -> Cell:
    if isinstance(cell, str) and cell.startswith(folder):
        return cell.removeprefix(folder).replace("\\", "/").lstrip("/") or "."
    return cell


def _shown_range(argument: Parameter, rows: Sequence[Sequence[Cell]]) -> list[str]:
    whole = len(rows) <= 2 * _SHOWN_ROWS and len(rows[0]) <= _SHOWN_COLUMNS
    shown = rows if whole else [row[:_SHOWN_COLUMNS] for row in rows[:_SHOWN_ROWS]]
    texts = [[_plain(cell) for cell in row] for row in shown]
    widths = [max(len(row[j]) for row in texts if j < len(row)) for j in range(max(map(len, texts)))]
    lines = ["    " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in texts]
    noun = "range" if isinstance(argument.kind, RangeKind) else "table"
    size = "is" if whole else f"has {len(rows):,} rows and begins"
    return [f"The {noun} `{argument.name}` {size}:", "\n".join(lines)]


def _plain(cell: Cell) -> str:
    return "" if cell is None else f"{cell:.6g}" if isinstance(cell, float) else str(cell)


def _constant(cell: Cell) -> str:
    """A cell as a formula writes it."""
    if isinstance(cell, str):
        return '"' + cell.replace('"', '""') + '"'
    if isinstance(cell, dt.date):
        return f"DATE({cell.year},{cell.month},{cell.day})"
    return str(cell).upper() if isinstance(cell, bool) else f"{cell:.10g}" if isinstance(cell, float) else _plain(cell)


def _table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(str(cell).replace("|", r"\|") for cell in line) + " |" for line in lines)


def main() -> None:
    target = Path(sys.argv[1])
    target.mkdir(parents=True, exist_ok=True)
    for file_name, markdown in pages().items():
        (target / file_name).write_text(markdown, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
