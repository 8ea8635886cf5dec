"""What is calculated, and how closely."""

from xlsolv.functions import DEFAULT_SEED

from ..internal_model.shared import size_options, validation_options
from ..kit import AMOUNT, INTEGER, Between, Book, Input, OneOf

_SWITCH = OneOf(True, False)


def add(book: Book) -> None:
    sheet = book.sheet(
        "Settings", "Settings", "What is calculated, and how closely", widths={"B": 46, "C": 12, "D": 44}
    )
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
        Input(
            "use_validation",
            "Validate the internal model by nested simulation",
            False,
            valid=_SWITCH,
            note="Several times as long as the model",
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
    sheet.inputs("B11", simulation, title="Best estimates")
    dynamic = Input(
        "dynamic_va", "The VA moves with spreads", False, valid=_SWITCH, note="If your supervisor allows it"
    )
    sheet.parameters("B15", "im_options", [dynamic, *size_options()], title="Internal model", prefix="im_")
    sheet.parameters("B27", "validation_options", validation_options(), title="Validation", prefix="validation_")
