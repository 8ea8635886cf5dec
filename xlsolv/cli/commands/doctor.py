"""``xlsolv doctor``: check each link of an installation, and say how to repair it."""

import argparse
from typing import Any

from xlsolv.errors import InputError, suggest

_USUAL_PARTS = ("python", "folders", "excel")
_PARTS = (*_USUAL_PARTS, "examples")


def add_parser(commands: Any) -> None:
    parser = commands.add_parser("doctor", help="check the installation and say how to repair it")
    parser.add_argument(
        "parts",
        nargs="*",
        metavar="PART",
        help="python, folders and excel by default; examples runs every function's example, which compiles the "
        "numerical code",
    )
    parser.set_defaults(handler=_doctor)


def _doctor(arguments: argparse.Namespace) -> int:
    from xlsolv.cli import checks

    for part in arguments.parts:
        if part not in _PARTS:
            raise InputError(f"the doctor has no part '{part}'. {suggest(part, _PARTS)}")
    failures = []
    for part in arguments.parts or _USUAL_PARTS:
        for title, finding in checks.findings(part):
            print(f"{finding.state:<6}  {title}: {finding.detail}", flush=True)
            if finding.state == "FAILED":
                failures.append(f"- {title}: {finding.remedy}")
            elif finding.remedy:
                print(f"{'':<8}{finding.remedy}")
    print("\n".join(["\nTo mend, from the top:", *failures]) if failures else "\nNo fault was found.")
    return int(bool(failures))
