"""``xlsolv addin``: the Excel add-in."""

import argparse
from pathlib import Path
from typing import Any

from xlsolv.errors import InputError


def add_parser(commands: Any) -> None:
    parser = commands.add_parser("addin", help="build, install or remove the Excel add-in")
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)
    build = actions.add_parser("build", help="write xlsolv.xlam")
    build.add_argument("--out", type=Path, default=Path("xlsolv.xlam"), metavar="FILE", help="default: xlsolv.xlam")
    build.add_argument(
        "--python",
        metavar="PATH",
        help="the pythonw.exe that the add-in starts, in which %%LOCALAPPDATA%% and the like are expanded on the "
        "user's computer (default: that of this installation)",
    )
    build.set_defaults(handler=_build)
    install = actions.add_parser("install", help="build the add-in and have Excel load it, for the current user")
    install.add_argument("--no-trust", action="store_true", help="do not make its folder a trusted location")
    install.set_defaults(handler=_install)
    actions.add_parser("remove", help="take the add-in out of Excel").set_defaults(handler=_remove)


def _build(arguments: argparse.Namespace) -> int:
    from xlsolv.atomic import write_atomically
    from xlsolv.excel.addin.builder import build_addin
    from xlsolv.excel.addin.function_help import tips_path, write_tips
    from xlsolv.excel.addin.project import ADDIN_FILE

    target: Path = arguments.out / ADDIN_FILE if arguments.out.is_dir() else arguments.out
    if target.suffix.lower() != ".xlam":
        raise InputError(f"'{target}' is not a valid name for the add-in. End it in {ADDIN_FILE}.")
    content = build_addin(arguments.python)
    target.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(target, content)
    write_tips(target)
    print(f"Wrote {target}, and its argument tips in {tips_path(target).name}.")
    if target.name.lower() != ADDIN_FILE:
        print(f"Templates find the add-in only under the name {ADDIN_FILE}.")
    return 0


def _install(arguments: argparse.Namespace) -> int:
    from xlsolv.excel.addin import registration

    print(f"Excel will load {registration.install(trust=not arguments.no_trust)} at its next start.")
    return 0


def _remove(_: argparse.Namespace) -> int:
    from xlsolv.excel.addin import registration

    print("The add-in is removed." if registration.remove() else "The add-in was not installed.")
    return 0
