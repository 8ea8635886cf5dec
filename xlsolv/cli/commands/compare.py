"""``xlsolv compare``: the analysis of change between two workbooks."""

import argparse
from pathlib import Path
from typing import Any

from xlsolv.cli.progress_bar import progress_bar


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "compare",
        help="explain the change between two workbooks of one template",
        description="Explain the change in two workbooks' headline figures, one group of inputs at a time. "
        "The steps are printed, and written to a new workbook with a waterfall chart.",
    )
    parser.add_argument("old", type=Path, metavar="OLD", help="the earlier workbook")
    parser.add_argument("new", type=Path, metavar="NEW", help="the later workbook")
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="the new file or its folder (default: NEW_change.xlsx)"
    )
    parser.set_defaults(handler=_compare)


def _compare(arguments: argparse.Namespace) -> int:
    from xlsolv.headless import compare_workbooks

    with progress_bar():
        comparison = compare_workbooks(arguments.old, arguments.new, arguments.out)
    print(*comparison.lines(), sep="\n")
    return 0
