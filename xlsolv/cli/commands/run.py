"""``xlsolv run``: recalculate workbooks without Excel."""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

from xlsolv.cli.progress_bar import progress_bar
from xlsolv.errors import InputError, suggest

_EXAMPLES = """examples:
  xlsolv run insurer
  xlsolv run blank.xlsm --inputs 2025Q4/inputs.txt --out q4.xlsm
  xlsolv run model.xlsm --set ufr=3.3% --set quotes=swaps.csv --out q4.xlsm
  xlsolv run model.xlsm --set quotes=bloomberg.xlsx --read "quotes: on=2025-12-31; unit=pct"
  xlsolv run entities --values
"""


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "run",
        help="recalculate a workbook without Excel",
        description="Recalculate a workbook, long calculations included, into a new file, and print its main figures.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "book", metavar="BOOK_OR_TEMPLATE", help="a workbook, a template's name, or a folder of workbooks"
    )
    parser.add_argument("--out", type=Path, metavar="FILE", help="the new file or its folder (default: NAME_results)")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=_setting,
        metavar="NAME=VALUE_OR_FILE",
        help="feed a named input from a value, or from a CSV or xlsx file of any length",
    )
    parser.add_argument(
        "--inputs",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="a text file with a NAME=VALUE_OR_FILE on each line; --set wins over it",
    )
    parser.add_argument(
        "--read",
        action="append",
        default=[],
        metavar="[NAME:]OPTIONS",
        help="how to read those files: unit, decimal, dates, column, encoding, since, until, on",
    )
    parser.add_argument("--values", action="store_true", help="write an xlsx file without formulas or macros")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler for the long calculations")
    parser.set_defaults(handler=_run)


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (equals and name.strip()):
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME=VALUE_OR_FILE. Write it as in ufr=3.3%.")
    return name.strip(), value


def _run(arguments: argparse.Namespace) -> int:
    from xlsolv.headless import run_folder, run_workbook
    from xlsolv.headless.feeding.input_list import with_listed
    from xlsolv.runs.cluster import SCHEDULER_VARIABLE

    if arguments.scheduler:
        os.environ[SCHEDULER_VARIABLE] = arguments.scheduler
    source, out = _source(arguments.book, arguments.out)
    settings = with_listed(arguments.inputs, arguments.set)
    options = {"settings": settings, "read": arguments.read, "values": arguments.values}
    with progress_bar():
        outcomes = run_folder(source, out, **options) if source.is_dir() else [run_workbook(source, out, **options)]
    for outcome in outcomes:
        print(*outcome.result_lines(), sep="\n", flush=True)
        for line in outcome.problem_lines():
            print(line, file=sys.stderr)
    failed = sum(not outcome.ok for outcome in outcomes)
    if source.is_dir():
        print(f"{len(outcomes) - failed} of {len(outcomes)} workbooks ran without errors.")
    return int(failed > 0)


def _source(book: str, out: Path | None) -> tuple[Path, Path | None]:
    """The workbook or folder to run, and where its results go. Those of a template go to the working directory."""
    from xlsolv.headless.templates import templates

    known, path = templates(), Path(book)
    # A folder that is named like a template is run as ./NAME.
    if book.lower() in known and not path.is_file():
        return known[book.lower()].path, out or Path()
    if not path.exists():
        remedy = "Check the path." if path.suffix else suggest(book, known)
        raise InputError(f"there is no workbook, folder or template '{book}'. {remedy}")
    return path, out
