"""The names that the first release gave to the figures behind its charts, for programs that read them."""

from ..kit import Block, Book
from .models import CIR_PATHS, GARCH, SPREADS, VASICEK

_FIT = ("maturity", "market", "model")
# Tables that no sheet shows: their calls and columns.
_HIDDEN: dict[str, tuple[str, tuple[str | int, ...]]] = {
    "cir_fan": (CIR_PATHS("fan"), ("time", "p0.5", "p50", "p99.5")),
    "garch_qq": (GARCH("qq"), ("normal", "residual")),
    "vasicek_qq": (VASICEK("qq"), ("normal", 3)),
    "spreads_qq": (SPREADS("qq"), ("normal", 3)),
    "vasicek_last_date": (VASICEK("last_date"), _FIT),
    "spreads_last_date": (SPREADS("last_date"), _FIT),
}


def keep_released_names(book: Book, shown: list[Block]) -> None:
    """``shown`` are the tables that stand on sheets. Asking a block for a column defines that column's name."""
    wanted = [(block, tuple(block.headers)) for block in shown]
    hidden = [(book.hidden(name, f"={call}"), columns) for name, (call, columns) in _HIDDEN.items()]
    for block, columns in (*wanted, *hidden):
        for column in columns:
            block[column]
