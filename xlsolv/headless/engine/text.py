"""Functions of text."""

import re

from xlsolv.headless.engine.catalogue import builtin
from xlsolv.headless.engine.criteria import wildcard_pattern
from xlsolv.headless.engine.values import (
    FaultError,
    Value,
    checked,
    fail,
    items,
    number_in_text,
    to_flag,
    to_integer,
    to_number,
    to_text,
    unsupported,
)
from xlsolv.headless.files.sheet import Scalar
from xlsolv.headless.number_formats import UnknownFormatError, formatted

MAX_TEXT_LENGTH = 32_767


def _count(value: Scalar, least: int = 0) -> int:
    if (number := to_integer(value)) < least:
        raise fail("#VALUE!", f"a position or length in a text is below {least}.")
    return number


builtin("LEN", "v")(lambda text: float(len(to_text(text))))
builtin("LOWER", "v")(lambda text: to_text(text).lower())
builtin("UPPER", "v")(lambda text: to_text(text).upper())
builtin("PROPER", "v")(lambda text: to_text(text).title())
builtin("TRIM", "v")(lambda text: re.sub(" +", " ", to_text(text)).strip(" "))
builtin("CLEAN", "v")(lambda text: re.sub("[\x00-\x1f]", "", to_text(text)))
builtin("EXACT", "vv")(lambda first, second: to_text(first) == to_text(second))
builtin("VALUE", "v")(to_number)
builtin("LEFT", "vv")(lambda text, count=1.0: to_text(text)[: _count(count)])
builtin("RIGHT", "vv")(lambda text, count=1.0: to_text(text)[::-1][: _count(count)][::-1])
builtin("MID", "vvv")(lambda text, start, count: to_text(text)[_count(start, 1) - 1 :][: _count(count)])
builtin("CONCATENATE", "(v)")(lambda *texts: "".join(map(to_text, texts)))
builtin("CONCAT", "(a)")(lambda *arrays: "".join(to_text(item) for array in arrays for item in items(array)))
builtin("HYPERLINK", "vv")(lambda target, label=None: target if label is None else label)


@builtin("CHAR", "v")
def _character(code: Scalar) -> str:
    if _count(code, 1) > 255:
        raise fail("#VALUE!", "CHAR takes a number up to 255.")
    return bytes([to_integer(code)]).decode("cp1252", "replace")


@builtin("UNICHAR", "v")
def _unicode_character(code: Scalar) -> str:
    if _count(code, 1) > 0x10FFFF or 0xD800 <= to_integer(code) <= 0xDFFF:
        raise fail("#VALUE!", "there is no such character.")
    return chr(to_integer(code))


@builtin("UNICODE", "v")
def _code_point(text: Scalar) -> float:
    if not to_text(text):
        raise fail("#VALUE!", "the text is empty.")
    return float(ord(to_text(text)[0]))


builtin("CODE", "v")(lambda text: float(chr(int(_code_point(text))).encode("cp1252", "replace")[0]))


@builtin("NUMBERVALUE", "vvv")
def _number_value(text: Scalar, decimal_mark: Scalar = None, group_mark: Scalar = None) -> float:
    plain, mark = re.sub(r"\s", "", to_text(text)), to_text(decimal_mark)[:1]
    group = to_text(group_mark)[:1]
    if set(plain) & set(".,") - {mark, group} or (not mark and set(plain) & set(".,")):
        raise unsupported("NUMBERVALUE of a text whose separators are not given")
    whole, _, fraction = plain.partition(mark or ".")
    number = number_in_text((whole.replace(group, "") + "." * bool(fraction) + fraction) or "0")
    if number is None or (mark and mark == group):
        raise fail("#VALUE!", f"the text '{plain}' is not a number.")
    return number


@builtin("REPT", "vv")
def _repeat(text: Scalar, times: Scalar) -> str:
    if len(to_text(text)) * _count(times) > MAX_TEXT_LENGTH:
        raise fail("#VALUE!", "the text is longer than a cell can hold.")
    return to_text(text) * _count(times)


@builtin("TEXTJOIN", "vv(a)")
def _join(separator: Scalar, skip_empty: Scalar, *arrays: Value) -> str:
    texts = [to_text(item) for array in arrays for item in items(array)]
    return to_text(separator).join(filter(None, texts) if skip_empty is None or to_flag(skip_empty) else texts)


@builtin("REPLACE", "vvvv")
def _replace(text: Scalar, start: Scalar, count: Scalar, new: Scalar) -> str:
    before = _count(start, 1) - 1
    return to_text(text)[:before] + to_text(new) + to_text(text)[before + _count(count) :]


@builtin("SUBSTITUTE", "vvvv")
def _substitute(text: Scalar, old: Scalar, new: Scalar, instance: Scalar = None) -> str:
    whole, target = to_text(text), to_text(old)
    pieces = whole.split(target) if target else [whole]
    if instance is None:
        return to_text(new).join(pieces)
    place = _count(instance, 1)
    return target.join(pieces[:place]) + to_text(new) + target.join(pieces[place:]) if place < len(pieces) else whole


def _place(pattern: re.Pattern[str], text: Scalar, start: Scalar) -> float:
    match = pattern.search(to_text(text), _count(start, 1) - 1)
    if match is None or to_integer(start) > len(to_text(text)) + 1:
        raise fail("#VALUE!", "the text was not found.")
    return match.start() + 1.0


builtin("FIND", "vvv")(lambda part, text, start=1.0: _place(re.compile(re.escape(to_text(part))), text, start))
builtin("SEARCH", "vvv")(lambda part, text, start=1.0: _place(wildcard_pattern(to_text(part)), text, start))


@builtin("FIXED", "vvv")
def _fixed(number: Scalar, decimals: Scalar = 2.0, no_commas: Scalar = None) -> str:
    if (places := to_integer(decimals, 2)) < 0:
        raise unsupported("FIXED with negative decimals")
    if places > 127:
        raise fail("#VALUE!", "FIXED takes at most 127 decimals.")
    return formatted(to_number(number), ("0" if to_flag(no_commas) else "#,##0") + ("." + "0" * places) * (places > 0))


@builtin("TEXT", "dvv")
def _text(date1904: bool, item: Scalar, number_format: Scalar) -> str:
    if isinstance(checked(item), bool):
        return to_text(item)
    try:
        number = to_number(item)
    except FaultError:
        return to_text(item)
    try:
        return formatted(number, to_text(number_format), date1904)
    except UnknownFormatError:
        raise unsupported(f"TEXT with the format '{number_format}'") from None
