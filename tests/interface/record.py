"""What programs and saved workbooks depend on. After adding to it, run ``python -m tests.interface.record``.

That rewrites ``released.json``, and refuses if anything already in it has been removed, moved or changed.
"""

import argparse
import importlib
import inspect
import json
import tempfile
from pathlib import Path

from xlsolv.cli.main import build_parser
from xlsolv.functions.arguments import prepare
from xlsolv.functions.calls import result_of
from xlsolv.functions.registry import functions
from xlsolv.headless.files.workbook import Workbook
from xlsolv.headless.templates import templates
from xlsolv.results import Table

RELEASED = Path(__file__).with_name("released.json")
PACKAGES = (
    "xlsolv", "xlsolv.credit", "xlsolv.curves", "xlsolv.esg", "xlsolv.excel", "xlsolv.excel.headless",
    "xlsolv.forecast", "xlsolv.inputs", "xlsolv.lsmc", "xlsolv.lsmc.proxies", "xlsolv.ltg", "xlsolv.models",
    "xlsolv.risk", "xlsolv.standard_formula", "xlsolv.real_world", "xlsolv.sample_insurer", "xlsolv.balance_sheet",
    "xlsolv.functions", "xlsolv.headless", "xlsolv.internal_model", "xlsolv.life", "xlsolv.proxies",
)  # fmt: skip


def released():
    return json.loads(RELEASED.read_text(encoding="utf-8"))


def breaks(old, new, place=""):
    """How ``new`` breaks ``old``. A mapping may gain keys, and a list of words may grow at its end."""
    if isinstance(old, dict):
        gone = [f"{place}/{key} is gone" for key in old if key not in new]
        return gone + [fault for key in old if key in new for fault in breaks(old[key], new[key], f"{place}/{key}")]
    if place.endswith("/required"):
        return [f"{place}: {name} is now required" for name in new.split() if name not in old.split()]
    return [] if f"{new} ".startswith(f"{old} ") or not old else [f"{place} was '{old}' and is now '{new}'"]


def words(items):
    return " ".join(map(str, items))


def with_default(parameter):
    return parameter.name if parameter.default is None else f"{parameter.name}={parameter.default!r}"


def worksheet_functions():
    return {
        name: {
            "arguments": words(map(with_default, function.arguments)),
            "required": words(argument.name for argument in function.arguments if not argument.optional),
            "options": {
                option.name: words([with_default(option), *getattr(option.kind, "choices", ())])
                for option in function.own_options
            },
            "summary": words(function.summary),
        }
        for name, function in functions().items()
    }


def table_columns(name, folder):
    """The columns of each table that a function's example gives."""
    function = functions()[name]
    result = result_of(prepare(name, function.example_arguments(folder)))
    for figure in result.summary:
        result.figure(figure)
    tables = {table: result.table(table) for table in function.tables}
    return {table: words(found.columns) if isinstance(found, Table) else "" for table, found in tables.items()}


def commands(parser=None):
    parser = parser or build_parser()
    found = {"positional": words(action.dest for action in parser._actions if not action.option_strings)}
    for action in parser._actions:
        found |= dict.fromkeys(action.option_strings, "")
        if isinstance(action, argparse._SubParsersAction):
            found |= {name: commands(command) for name, command in action.choices.items()}
    return found


def python_names():
    def describe(value):
        if not callable(value) or not getattr(value, "__module__", "").startswith("xlsolv"):
            return {}
        try:
            parameters = [p for p in inspect.signature(value).parameters.values() if p.name != "self"]
        except (TypeError, ValueError):
            return {}
        named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        found = {
            "positional": words(p.name for p in named if p.kind is not p.KEYWORD_ONLY),
            "required": words(p.name for p in named if p.default is p.empty),
        }
        found |= {f"{p.name}=": "" for p in named if p.kind is p.KEYWORD_ONLY}
        if inspect.isclass(value):
            found |= {
                f".{member}": ""
                for member in dir(value)
                if not member.startswith("_") and member not in dir(tuple) + dir(ValueError)
            }
        return found

    modules = map(importlib.import_module, PACKAGES)
    return {m.__name__: {name: describe(getattr(m, name)) for name in m.__all__} for m in modules}


def template_names():
    """The names that ``--set`` feeds and that ``named_values`` reads."""
    books = {name: Workbook.open(template.path) for name, template in templates().items()}
    return {
        name: dict.fromkeys(sorted(n.name for n in book.names if not n.name.startswith("_")), "")
        for name, book in books.items()
    }


SECTIONS = {"functions": worksheet_functions, "commands": commands, "python": python_names, "templates": template_names}

if __name__ == "__main__":
    present = {section: describe() for section, describe in SECTIONS.items()}
    present["tables"] = {}
    for function_name in functions():
        with tempfile.TemporaryDirectory() as scratch:
            present["tables"][function_name] = table_columns(function_name, Path(scratch))
    if RELEASED.exists() and (faults := breaks(released(), present)):
        raise SystemExit("\n".join(faults))
    RELEASED.write_text(json.dumps(present, indent=1) + "\n", encoding="utf-8", newline="\n")
