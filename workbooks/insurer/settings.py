"""What is calculated, and how closely."""

from xlsolv.functions import DEFAULT_SEED

from ..kit import AMOUNT, INTEGER, Between, Book, Input, OneOf

_SWITCH = OneOf(True, False)


def add(book: Book) -> None:
    sheet = book.sheet("Settings", "Settings", "What is calculated, and how closely")
    parts = [
        Input(
            "use_internal_model",
            "Run the internal model",
            True,
            valid=_SWITCH,
            note="FALSE: the standard formula alone",
        ),
        Input(
            "use_policies",
            "Value the sheet Policies",
            True,
            valid=_SWITCH,
            note="FALSE: only the cash flows on Liabilities",
        ),
    ]
    sheet.inputs("B6", parts, title="Parts")
    simulation = [
        Input(
            "paths",
            "Paths of each best estimate",
            2000,
            AMOUNT,
            Between(20, 10_000_000, whole=True),
            "Best estimates shows the error",
        ),
        Input("seed", "Seed of the random numbers", DEFAULT_SEED, INTEGER, Between(0, 2**32 - 1, whole=True)),
    ]
    sheet.inputs("B10", simulation, title="Simulation")
