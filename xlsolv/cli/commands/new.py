"""``xlsolv new``: copy a template."""

import argparse
from pathlib import Path
from typing import Any


def add_parser(commands: Any) -> None:
    parser = commands.add_parser("new", help="copy a template", description="Copy a template, or list them all.")
    parser.add_argument("template", nargs="?", metavar="TEMPLATE", help="its name, such as insurer")
    parser.add_argument("path", nargs="?", type=Path, default=Path(), metavar="PATH", help="a new file, or a folder")
    parser.add_argument("--blank", action="store_true", help="leave out the sample's figures, and keep the settings")
    parser.set_defaults(handler=_new)


def _new(arguments: argparse.Namespace) -> int:
    from xlsolv.headless.templates import find_template, templates

    if arguments.template is not None:
        print(find_template(arguments.template).copy_to(arguments.path, blank=arguments.blank))
        return 0
    known = templates()
    for name, template in known.items():
        print(f"{name:<{max(map(len, known))}}  {template.description}")
    return 0
