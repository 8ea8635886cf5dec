"""``xlsolv examples``: copy the input files of the quarter-end guide."""

import argparse
from pathlib import Path
from typing import Any


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "examples",
        help="copy the example input files",
        description="Copy the input files of the quarter-end guide: two quarters of a fictitious insurer.",
    )
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path("examples"), metavar="FOLDER", help="where to (default: examples)"
    )
    parser.set_defaults(handler=_examples)


def _examples(arguments: argparse.Namespace) -> int:
    from xlsolv.headless.templates import copy_examples

    print(*copy_examples(arguments.folder), sep="\n")
    return 0
