"""From a formula as it is typed to the formula as it is stored."""

from xlsolv.headless import syntax

# Functions that came after Excel 2007 are stored under a prefix; without it, Excel shows #NAME?.
_NEWER = [
    "BYCOL", "BYROW", "CHOOSECOLS", "CHOOSEROWS", "CONCAT", "DAYS", "DROP", "HSTACK", "IFNA", "IFS", "LAMBDA", "LET",
    "MAKEARRAY", "MAP", "MAXIFS", "MINIFS", "REDUCE", "SCAN", "SEQUENCE", "SORTBY", "SWITCH", "TAKE", "TEXTJOIN",
    "TOCOL", "TOROW", "UNIQUE", "VSTACK", "XLOOKUP", "XMATCH", "XOR", "AGGREGATE", "GAMMA", "GAUSS", "ISOWEEKNUM",
    "ISFORMULA", "MUNIT", "NUMBERVALUE", "PDURATION", "PHI", "RRI", "UNICHAR", "UNICODE",
]  # fmt: skip
_PREFIXES = dict.fromkeys(_NEWER, "_xlfn.") | dict.fromkeys(("FILTER", "SORT"), "_xlfn._xlws.")
_PREFIXES |= dict.fromkeys(("ERROR.TYPE", "ISO.CEILING", "NETWORKDAYS.INTL", "WORKDAY.INTL"), "")


def stored(formula: str) -> str:
    """``=LET(x, B6#, SORT(x))`` becomes ``=_xlfn.LET(_xlpm.x,_xlfn.ANCHORARRAY(B6),_xlfn._xlws.SORT(_xlpm.x))``."""
    text = formula.removeprefix("=")
    try:
        variables = _variables(syntax.parse(text))
    except syntax.FormulaSyntaxError as error:
        raise ValueError(f"{formula}: {error}") from None
    pieces: list[str] = []
    for token in syntax.tokens(text):
        piece, name = text[token.start : token.end], token.text.upper()
        if token.kind in ("name", "function") and name in variables and token.sheet is None:
            piece = f"_xlpm.{piece}"
        elif token.kind == "function":
            piece = _PREFIXES.get(name, "_xlfn." if "." in name else "") + piece
        elif piece == "#":
            piece = f"_xlfn.ANCHORARRAY({pieces.pop()})"
        pieces.append(piece)
    return "=" + "".join(pieces)


def _variables(tree: syntax.Node) -> set[str]:
    calls = [node for node in syntax.walk(tree) if isinstance(node, syntax.Call) and node.name in ("LET", "LAMBDA")]
    declared = [node for call in calls for node in call.arguments[: -1 : 2 if call.name == "LET" else 1]]
    return {node.name.upper() for node in declared if isinstance(node, syntax.Name)}
