"""Operators, conditions, variables and the tests of a value's type."""

import functools
import math
import operator
import sys
from collections.abc import Callable
from typing import Any

from xlsolv.headless import syntax
from xlsolv.headless.engine.catalogue import builtin, form
from xlsolv.headless.engine.scope import Lambda, Operand, Scope
from xlsolv.headless.engine.values import (
    DELIBERATE,
    Fault,
    Value,
    as_array,
    cancelled,
    check_size,
    checked,
    compare,
    fail,
    items,
    lifted,
    to_flag,
    to_integer,
    to_number,
    to_text,
    top_left,
    transposed,
    unsupported,
)
from xlsolv.headless.files.sheet import Scalar
from xlsolv.headless.syntax import SKIPPED, Node
from xlsolv.inputs.cells import ErrorCell

_FALSE = syntax.Constant(False)
_ERROR_TYPES = {"#NULL!": 1.0, "#DIV/0!": 2.0, "#VALUE!": 3.0, "#REF!": 4.0, "#NAME?": 5.0, "#NUM!": 6.0, "#N/A": 7.0}
_ERROR_TYPES |= {"#SPILL!": 9.0, "#CALC!": 14.0}
_NO_ERROR = Fault("#N/A", "ERROR.TYPE was given no error.")


def _arithmetic(operation: Callable[[float, float], float], left: Scalar, right: Scalar) -> float:
    try:
        result = operation(to_number(left), to_number(right))
    except ZeroDivisionError:
        raise fail("#DIV/0!", "the formula divides by zero or by an empty cell.") from None
    except OverflowError:
        result = math.inf
    if isinstance(result, complex) or not math.isfinite(result):
        raise fail("#NUM!", "the result is too large, or is not a real number.")
    # Excel has no numbers below 2.2e-308.
    return result if abs(result) >= sys.float_info.min else 0.0


def _last_step(operation: Callable[[float, float], float], left: Scalar, right: Scalar) -> float:
    """The sum or difference with which a formula ends, which Excel sets to zero if it is only rounding error."""
    return cancelled(_arithmetic(operation, left, right), max(abs(to_number(left)), abs(to_number(right))))


def _power(base: float, exponent: float) -> Any:
    return math.nan if base == exponent == 0 else base**exponent


def _comparison(holds: Callable[[int, int], bool], left: Scalar, right: Scalar) -> bool:
    return holds(compare(left, right), 0)


def _is_na(value: Scalar) -> bool:
    return isinstance(value, ErrorCell) and value.code == "#N/A"


def _is_error(value: Scalar) -> bool:
    return isinstance(value, ErrorCell)


_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": _power}
for _symbol, _operation in (_OPERATIONS | {"POWER": _power}).items():
    builtin(_symbol, "vv")(functools.partial(_arithmetic, _operation))
for _symbol in "+-":
    builtin(f"LAST{_symbol}", "vv")(functools.partial(_last_step, _OPERATIONS[_symbol]))
for _symbol, _word in {"=": "eq", "<>": "ne", "<": "lt", ">": "gt", "<=": "le", ">=": "ge"}.items():
    builtin(_symbol, "vv")(functools.partial(_comparison, getattr(operator, _word)))
builtin("&", "vv")(lambda left, right: to_text(left) + to_text(right))
builtin("NEGATE", "v")(lambda value: 0.0 - to_number(value))
builtin("NOT", "v")(lambda value: not to_flag(value))
builtin("TRUE", "")(lambda: True)
builtin("FALSE", "")(lambda: False)
builtin("NA", "")(lambda: DELIBERATE)
builtin("ISBLANK", "v")(lambda value: value is None)
builtin("ISNUMBER", "v")(lambda value: isinstance(value, float))
builtin("ISTEXT", "v")(lambda value: isinstance(value, str))
builtin("ISNONTEXT", "v")(lambda value: not isinstance(value, str))
builtin("ISLOGICAL", "v")(lambda value: isinstance(value, bool))
builtin("ISERROR", "v")(_is_error)
builtin("ISNA", "v")(_is_na)
builtin("ISERR", "v")(lambda value: _is_error(value) and not _is_na(value))
builtin("ERROR.TYPE", "v")(lambda value: _ERROR_TYPES.get(getattr(value, "code", ""), _NO_ERROR))
builtin("N", "v")(lambda value: 0.0 if isinstance(value, str) else to_number(value))
builtin("T", "v")(lambda value: value if isinstance(checked(value), str) else "")


def _flags(arguments: tuple[Value, ...]) -> list[bool]:
    flags = [
        to_flag(item)
        for argument in arguments
        for item in items(argument)
        if not (isinstance(argument, list) and (item is None or isinstance(item, str)))
    ]
    if not flags:
        raise fail("#VALUE!", "there is no TRUE or FALSE among the arguments.")
    return flags


builtin("AND", "(r)")(lambda *arguments: all(_flags(arguments)))
builtin("OR", "(r)")(lambda *arguments: any(_flags(arguments)))
builtin("XOR", "(r)")(lambda *arguments: sum(_flags(arguments)) % 2 == 1)


def _branch(scope: Scope, node: Node) -> Operand:
    return 0.0 if node is SKIPPED else scope.operand(node)


@form("IF")
def _if(scope: Scope, test: Node, if_true: Node, if_false: Node = _FALSE) -> Operand:
    condition = scope.value(test)
    if not isinstance(condition, list):
        return _branch(scope, if_true if to_flag(condition) else if_false)
    branches = [scope.resolved(_branch(scope, node)) for node in (if_true, if_false)]
    return lifted(lambda flag, yes, no: yes if to_flag(flag) else no, [condition, *branches])


def _first_case(scope: Scope, cases: list[tuple[Node, Node]], otherwise: Node | None) -> Operand:
    last = otherwise or syntax.Constant(Fault("#N/A", "none of the cases applies."))
    return scope.operand(functools.reduce(lambda rest, case: syntax.Call("IF", (*case, rest)), cases[::-1], last))


@form("IFS")
def _ifs(scope: Scope, *nodes: Node) -> Operand:
    return _first_case(scope, list(zip(nodes[::2], nodes[1::2], strict=False)), None)


@form("SWITCH")
def _switch(scope: Scope, subject: Node, *nodes: Node) -> Operand:
    pairs = zip(nodes[::2], nodes[1::2], strict=False)
    cases: list[tuple[Node, Node]] = [(syntax.Call("=", (subject, case)), result) for case, result in pairs]
    return _first_case(scope, cases, nodes[-1] if len(nodes) % 2 else None)


@form("CHOOSE")
def _choose(scope: Scope, index: Node, *choices: Node) -> Operand:
    def place(number: Scalar) -> int:
        if not 1 <= to_integer(number) <= len(choices):
            raise fail("#VALUE!", f"CHOOSE has no choice {to_integer(number)}.")
        return to_integer(number) - 1

    chosen = scope.value(index)
    if not isinstance(chosen, list):
        return _branch(scope, choices[place(chosen)])
    return lifted(lambda number, *values: values[place(number)], [chosen, *map(scope.for_arrays().value, choices)])


def _fallback(applies: Callable[[Scalar], bool], scope: Scope, attempt: Node, otherwise: Node) -> Operand:
    value = scope.value(attempt)
    if not any(map(applies, items(value))):
        return value
    if not isinstance(value, list):
        return _branch(scope, otherwise)
    return lifted(lambda first, second: second if applies(first) else first, [value, scope.value(otherwise)])


form("IFERROR")(functools.partial(_fallback, _is_error))
form("IFNA")(functools.partial(_fallback, _is_na))


def _variable(node: Node) -> str:
    if not isinstance(node, syntax.Name):
        raise unsupported("a variable whose name is optional or looks like a cell address")
    return syntax.bare_name(node.name)


@form("LET")
def _let(scope: Scope, first: Node, *rest: Node) -> Operand:
    *definitions, body = first, *rest
    for name, definition in zip(definitions[::2], definitions[1::2], strict=False):
        scope = scope.binding({_variable(name): scope.for_arrays().operand(definition)})
    return scope.operand(body)


@form("LAMBDA")
def _lambda(scope: Scope, first: Node, *rest: Node) -> Lambda:
    *parameters, body = first, *rest
    return Lambda([_variable(parameter) for parameter in parameters], body, scope.for_arrays())


def _applied(scope: Scope, node: Node, *, scalar: bool = True) -> Callable[..., Any]:
    function = scope.operand(node)
    if not isinstance(function, Lambda):
        raise fail("#VALUE!", "the last argument must be a LAMBDA.")

    def apply(*arguments: Value) -> Value:
        result = function.scope.resolved(function(*arguments))
        if scalar and isinstance(result, list) and len(result) * len(result[0]) > 1:
            raise fail("#CALC!", "the LAMBDA gives an array where one value is needed.")
        return top_left(result) if scalar else result

    return apply


@form("MAP")
def _map(scope: Scope, first: Node, second: Node, *rest: Node) -> Value:
    nodes = [first, second, *rest]
    *arrays, function = nodes
    return lifted(_applied(scope, function), [scope.for_arrays().value(array) for array in arrays])


@form("BYROW")
def _by_row(scope: Scope, array: Node, function: Node) -> Value:
    apply = _applied(scope, function)
    return [[apply([row])] for row in as_array(scope.for_arrays().value(array))]


@form("BYCOL")
def _by_column(scope: Scope, array: Node, function: Node) -> Value:
    apply = _applied(scope, function)
    return [[apply(transposed([column])) for column in transposed(as_array(scope.for_arrays().value(array)))]]


@form("MAKEARRAY")
def _make_array(scope: Scope, rows: Node, columns: Node, function: Node) -> Value:
    height, width = (to_integer(top_left(scope.value(node))) for node in (rows, columns))
    if min(height, width) < 1:
        raise fail("#VALUE!", "MAKEARRAY needs at least one row and one column.")
    check_size(height, width)
    apply = _applied(scope, function)
    return [[apply(i + 1.0, j + 1.0) for j in range(width)] for i in range(height)]


@form("REDUCE")
def _reduce(scope: Scope, initial: Node, array: Node, function: Node) -> Any:
    scope = scope.for_arrays()
    start = [] if initial is SKIPPED else [scope.value(initial)]
    return functools.reduce(_applied(scope, function, scalar=False), [*start, *items(scope.value(array))])


@form("SCAN")
def _scan(scope: Scope, initial: Node, array: Node, function: Node) -> Value:
    if initial is SKIPPED:
        raise unsupported("SCAN without an initial value")
    apply, running = _applied(scope, function), top_left(scope.value(initial))
    return [[running := apply(running, item) for item in row] for row in as_array(scope.for_arrays().value(array))]
