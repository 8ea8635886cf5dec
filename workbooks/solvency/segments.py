"""The sheets on which the user describes non-life and health business."""

from dataclasses import replace

from xlsolv.balance_sheet import ASSET_CLASSES
from xlsolv.standard_formula.health import HEALTH_LOSSES
from xlsolv.standard_formula.minimum import ACTIVITIES
from xlsolv.standard_formula.non_life import NON_LIFE_LOSSES
from xlsolv.standard_formula.underwriting_tables import HEALTH_SEGMENTS, MCR_FACTORS, NON_LIFE_SEGMENTS

from ..kit import AMOUNT, GENERAL, INTEGER, PERCENT1, TEXT, Book, Column, OneOf, style
from ..kit.blocks import Content

SEGMENT_LABELS = {
    "medical_expense": "Medical expenses",
    "income_protection": "Loss of income",
    "workers_compensation": "Accidents at work",
    "motor_liability": "Motor liability",
    "other_motor": "Motor, other cover",
    "marine_aviation_transport": "Ships, aircraft and goods in transit",
    "fire": "Fire and other property",
    "general_liability": "Other liability",
    "credit_suretyship": "Credit and surety",
    "legal_expenses": "Legal costs",
    "assistance": "Assistance",
    "miscellaneous": "Other financial losses",
    "np_casualty": "Non-proportional reinsurance: casualty",
    "np_marine_aviation_transport": "Non-proportional reinsurance: transport",
    "np_property": "Non-proportional reinsurance: property",
    "np_health": "Non-proportional reinsurance: health",
}
_VOLUMES = [
    Column("segment", TEXT),
    *(Column(name, AMOUNT) for name in ("premiums", "reserves", "premiums_last", "future_existing", "future_new")),
    Column("region", GENERAL),
    *(Column(name, PERCENT1) for name in ("premium_sigma", "reserve_sigma")),
]


def add(book: Book) -> None:
    subtitle = (
        "business, net of reinsurance: premiums to be earned in the next 12 months, and claims reserves. See Lists."
    )
    sheet = book.sheet("Non-life", "Non-life business", f"Non-life {subtitle}", widths={"B": 28, "M": 20})
    cover = Column("non_proportional", TEXT, OneOf("yes", "no"))
    sheet.table("B6", "non_life_volumes", [*_VOLUMES, cover], [], title="Premiums and reserves")
    losses = [Column("risk", TEXT, OneOf(*NON_LIFE_LOSSES)), Column("loss", AMOUNT)]
    sheet.table("M6", "non_life_losses", losses, [], title="Lapse and catastrophe losses")

    sheet = book.sheet("Health", "Health business", f"Health {subtitle}", widths={"B": 24, "L": 24})
    sheet.table("B6", "health_volumes", _VOLUMES, [], title="Premiums and reserves of non-SLT health")
    losses = [Column("risk", TEXT, OneOf(*HEALTH_LOSSES)), Column("loss", AMOUNT), Column("absorbed", AMOUNT)]
    sheet.table("L6", "health_losses", [*losses, Column("block", TEXT)], [], title="SLT, lapse and catastrophe losses")

    subtitle = "Non-life and non-SLT health, net of reinsurance. The premiums are those written in the last 12 months."
    sheet = book.sheet("MCR segments", "Segments of the MCR", subtitle, widths={"B": 28})
    columns = [Column("segment", TEXT), Column("best_estimate", AMOUNT), Column("premiums", AMOUNT)]
    columns.append(Column("activity", TEXT, OneOf(*ACTIVITIES)))
    sheet.table("B6", "mcr_volumes", columns, [], title="Best estimates and premiums")
    _add_lists(book)


def _add_lists(book: Book) -> None:
    sheet = book.sheet("Lists", "Lists", "What to type as a segment, by name or number, and as a class of asset")
    annexes = {
        "Non-life, Annex II": [segment.name for segment in NON_LIFE_SEGMENTS],
        "Health, Annex XIV": [segment.name for segment in HEALTH_SEGMENTS],
        "MCR, Annex XIX": list(MCR_FACTORS),
    }
    rows: list[list[Content]] = [
        [label, name, *(names.index(name) + 1 if name in names else None for names in annexes.values())]
        for name, label in SEGMENT_LABELS.items()
    ]
    sheet.grid("B5", [Column("Segment", TEXT), Column("Name", TEXT), *(Column(a, INTEGER) for a in annexes)], rows)
    sheet.grid("H5", [Column("Class of asset", TEXT)], [[name] for name in (*ASSET_CLASSES, "fund")])
    for (row, column), entry in sheet.canvas.entries.items():
        if row > 5 and column in (3, 8):
            sheet.canvas.entries[row, column] = replace(entry, style=entry.style | style.CODE)
