"""The groups of inputs, for the report's lines on the sample and the dates, and for the walk between two quarters."""

from ..kit import MARKET, SETTING, Book, Source


def track_market_and_assets(book: Book) -> None:
    book.track(
        "Market data",
        Source("foreign_curves", label="Curves of other currencies", optional=True),
    )
    book.track(
        "Assets",
        Source("assets", label="Assets"),
        Source("look_through", label="Holdings of funds", optional=True, used='look_through_file=""'),
        Source("look_through_file", optional=True),
        Source("asset_quotes", label="Rates behind the assets' values", optional=True),
    )


def track_liabilities(book: Book, needed: bool) -> None:
    tables = {
        "life_losses": "Entered losses under the life stresses",
        "effects": "Entered losses under the market shocks",
        "run_off": "Your own run-off",
        "non_life_volumes": "Non-life premiums and reserves",
        "non_life_losses": "Non-life losses",
        "health_volumes": "Health premiums and reserves",
        "health_losses": "Health losses",
        "mcr_volumes": "Segments of the MCR",
    }
    flows = Source("liabilities", label="Liability cash flows", optional=not needed)
    book.track("Liabilities", flows, *(Source(name, label=label, optional=True) for name, label in tables.items()))


def track_figures(book: Book) -> None:
    reported = (
        "share_capital",
        "share_premium",
        *(f"{line}_with_guarantees" for line in ("linked", "other", "health")),
    )
    # The floor is the law's, and the same for many insurers.
    book.track("Figures", "figures", Source("mcr_floor", SETTING), Source("company", dated=False), *reported)
    book.track("Market data", Source("symmetric_adjustment", MARKET))
