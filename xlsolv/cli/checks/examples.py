"""Every function's example. Running them compiles the kernels, so that no cell waits for the compiler."""

import tempfile
from pathlib import Path

from xlsolv.cli.checks import REINSTALL, Check, Finding
from xlsolv.errors import NotAvailableError, XlsolvError


def checks() -> dict[str, Check]:
    return {"Examples": _examples}


def _examples() -> Finding:
    from xlsolv.functions.arguments import prepare
    from xlsolv.functions.calls import compute
    from xlsolv.functions.registry import functions

    unavailable, failures = [], []
    for name, function in functions().items():
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            try:
                names = [argument.name for argument in function.arguments]
                example = dict(zip(names, function.example_arguments(Path(scratch)), strict=False))
                for cells in (example, *({**example, **changed} for changed in function.warm_up)):
                    # Past the store: a stored result would compile nothing, and an example is no run of the user's.
                    compute(prepare(name, [cells.get(argument) for argument in names], folder=Path(scratch)))
            except NotAvailableError:
                unavailable.append(name)
            except XlsolvError as error:
                failures.append(str(error))
    if failures:
        return Finding("FAILED", f"{len(failures)} failed, first {failures[0]}", REINSTALL)
    detail = f"{len(functions()) - len(unavailable)} ran, and their numerical code is compiled"
    if unavailable:
        return Finding("note", f"{detail}; an optional package is missing for {', '.join(unavailable)}")
    return Finding("ok", detail)
