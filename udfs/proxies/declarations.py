"""The arguments, options and result rows that the proxy functions share."""

from xlsolv.functions import Group
from xlsolv.proxies import Noise

from .arguments import Factors, FittingColumns, Points, ProxyTable, fitting_columns

CATEGORY = "Internal model"


class FittingData(Group):
    """The results of the user's own model.

    Parameters
    ----------
    points: A row for each fitting point and a column for each risk factor, under its name; a range or a file.
    values: The value at each point, unless it is a column of points.
    factors: The name, low and high of each factor, as for PROXY_DESIGN. Default: every other column, over its range.
    """

    points: Points
    values: Points | None = None
    factors: Factors | None = None

    def columns(self, header: str | None) -> FittingColumns:
        return fitting_columns(self.points, self.values, self.factors, header)


class Regression(Group):
    """The options of one fit that also hold when the methods are compared.

    Parameters
    ----------
    value: The header of the values, if it is not value, pvfp, own_funds, nav, bel or loss.
    noise: With estimate, points count for less where the residuals are larger; with equal, only the weights given
        count. Default: estimate, unless variances or standard errors are given.
    terms: A GAM's formula, such as s(rate, 12) + equity + ti(rate, equity) + rate:equity:lapse. Default: the
        effects that an adaptive polynomial finds.
    """

    value: str | None = None
    noise: Noise | None = None
    terms: str | None = None


class ProxyScenarios(Group):
    """A proxy, and where to apply it.

    Parameters
    ----------
    proxy: The table of a proxy, from PROXY_FIT.
    scenarios: A row for each scenario, with the proxy's factors under their names in any order; a range or a file.
    """

    proxy: ProxyTable
    scenarios: Points


WARNING_ROW = {"warning": "warning [Warnings; text]: Warnings about the inputs or the result; empty if there are none."}
PROXY_COLUMNS = "kind [Kind of row; text], low [Fitted from; number], high [Fitted to; number]"
"""Of a proxy's own table."""
SCENARIO_ROWS = {
    "ranges": "ranges: Each factor's fitted range, its range in the scenarios, the share outside, and how far.",
    "range_columns": """
        factor [Risk factor; text], low [Fitted from; number], high [Fitted to; number]
        minimum [Lowest in the scenarios; number], maximum [Highest in the scenarios; number]
        outside_share [Share outside the fitted range; rate]
        furthest_outside [Furthest outside, as a share of the range; percent]
    """,
    "scenarios": "scenarios [Scenarios; count]: The number of scenarios.",
    "outside_share": """
        outside_share [Share outside the fitted range; rate]: The share of scenarios outside the fitted range.
    """,
}
