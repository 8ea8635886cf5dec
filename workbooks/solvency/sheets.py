"""The standard formula's sheets in the order in which they are made, for ``solvency`` and ``insurer`` alike."""

from collections.abc import Sequence

from ..kit import Book, style
from ..market_data import MarketData
from . import (
    curves,
    modules,
    position,
    recalculations,
    s02_01,
    s12_01,
    s22_01,
    s23_01,
    s25_01,
    s26_01,
    s26_modules,
    s26_underwriting,
    s28,
    workings,
)
from .dashboard import REPORTS
from .inputs import Holdings
from .model import PolicyModel

NOTES = (
    "The tabs come in this order: the report (navy), the inputs (amber), the results (teal), an internal model if "
    "there is one (purple), the supervisor's reports (green) and workings (grey).",
    "To follow a figure to its function, unhide the sheets Workings and Hidden results.",
    "The 2027 interest rate shocks, the interest-spread correlation and the risk margin's decay rest on secondary "
    "sources. The sample's weights of the last liquid forward rate and its 2027 VA are examples.",
    "The supervisor's reports follow the codes of EIOPA's templates, under labels of our own. They cannot be "
    "submitted as they are.",
)
NAMES = {"llp": "last_liquid_point", "fsp": "smoothing_point"}
"""What these templates call two inputs of Market data."""
_PURPLE = "#7A5FA6"
_RARER_INPUTS = (
    "Your sensitivities", "Funds", "Asset prices", "Other currencies", "Entered losses", "Run-off", "Non-life",
    "Health", "MCR segments",
)  # fmt: skip
_RESULTS = (
    "Sensitivities", "Own funds", "Capital", "Market risk", "Asset charges", "Concentration", "Default risk",
    "Life risk", "Risk margin", "Ring-fenced funds", "Asset doubts", "Curves",
)  # fmt: skip


def add_position(
    book: Book, market: MarketData, holdings: Holdings, model: PolicyModel, calls: workings.Workings, width: float
) -> modules.Market:
    """All that the front page needs. ``width`` is that of an amount in the widest tables.

    Checks are named by number, so those of the first release are made first: these, then the front page's.
    """
    curves.add(book, market)
    modules.add_classes(book)
    market_risk = modules.add_market(book, model)
    modules.add_default(book)
    modules.add_life(book)
    modules.add_law(book)
    position.add_capital(book)
    position.add_ring_fenced(book, model)
    position.add_own_funds(book, holdings.assets, market_risk.charges)
    position.add_risk_margin(book, model)
    recalculations.add(book, model, width)
    workings.fill(book, calls, model, market_risk.charges)
    s22_01.add(book, holdings, model, width)
    s25_01.add(book)
    s26_01.add(book, market_risk)
    return market_risk


def add_other_reports(book: Book, width: float) -> None:
    s02_01.add(book)
    s12_01.add(book, width)
    s23_01.add(book)
    s26_modules.add_default(book)
    s26_underwriting.add_life(book)
    s26_underwriting.add_health(book)
    s26_underwriting.add_non_life(book)
    s26_modules.add_operational(book)
    s28.add_single(book)
    s28.add_composite(book)


def arrange(book: Book, front: str, inputs: Sequence[str], results: Sequence[str], model: Sequence[str] = ()) -> None:
    """The report, the inputs, and then the rest. The arguments are the template's own sheets."""
    book.arrange(
        {
            style.NAVY: [front],
            style.AMBER: ["Market data", "Figures", "Assets", "Liabilities", *inputs, *_RARER_INPUTS],
            style.TEAL: ["Warnings", *results, *_RESULTS],
            _PURPLE: model,
            style.GREEN: REPORTS,
            style.GREY: ["Recalculations", "More curves", "Law", "Lists"],
        }
    )
