"""A run of the internal model as any template's sheets see it. Each heavy call is computed once for all its outputs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from xlsolv.esg.swaptions import LOW_VOL
from xlsolv.functions.registry import find
from xlsolv.lsmc.capital import Settings

from ..kit import AMOUNT, INTEGER, PERCENT1, PERCENT2, Between, Block, Book, Check, Figure, Input, OneOf, Sheet

SCR, VALIDATE = "LSMC_SCR", "LSMC_VALIDATE"
OFF = "Not calculated."


@dataclass
class Run:
    """``scr`` and ``validate`` give the formula for an output. ``used`` and ``validated`` are their switches.

    Each table is kept whole on a hidden sheet, under ``prefix`` and the output's name, or else its entry in ``names``.
    """

    book: Book
    scr: Callable[[str], str]
    validate: Callable[[str], str] | None = None
    used: str = "TRUE"
    validated: str = "TRUE"
    prefix: str = ""
    names: dict[tuple[str, str], str] = field(default_factory=dict)
    _tables: dict[tuple[str, str], Block] = field(default_factory=dict)

    def guarded(self, formula: str, function: str = SCR, otherwise: str = "") -> str:
        """``formula`` while the function is switched on."""
        switches = [s for s in (self.used, self.validated if function == VALIDATE else "TRUE") if s != "TRUE"]
        return f'IF(AND({",".join(switches)}),{formula},"{otherwise}")' if switches else formula

    def table(self, output: str, function: str = SCR) -> Block:
        if (key := (function, output)) not in self._tables:
            call = self.validate if function == VALIDATE and self.validate else self.scr
            name = self.names.get(key) or f"{self.prefix}{'validation' if function == VALIDATE else 'lsmc'}_{output}"
            self._tables[key] = self.book.hidden(name, "=" + self.guarded(call(output), function))
        return self._tables[key]

    def figure(self, row: str, function: str = SCR, *, error: bool = False) -> str:
        """A row of the summary, or its standard ``error``; blank where it does not apply."""
        return self.guarded(f'VLOOKUP("{row}",{self.table("summary", function)},{2 + error},FALSE)', function)

    def declared(self, row: str, function: str = SCR, name: str | None = None) -> Figure:
        """That row under its label and in its format."""
        figure = Figure.declared(function, row, "", name=name and self.prefix + name)
        return replace(figure, formula="=" + self.figure(row, function))

    def show(
        self, sheet: Sheet, at: str, output: str, columns: Sequence[str], *, title: str = "", function: str = SCR
    ) -> Block:
        """Some columns of a table, under the labels and in the formats that its function declares."""
        formula, formats = labelled(function, output, str(self.table(output, function)), columns)
        return sheet.result(at, "=" + self.guarded(formula, function, OFF), formats=formats, title=title)

    def checks(self) -> list[Check]:
        """The first three are numbered, as the released template has them."""
        points, gap, tolerance = (self.figure(row, VALIDATE) for row in ("points_passed", "gap", "tolerance"))
        agrees = f'IF({gap}="","n/a",ABS({gap})<={tolerance}+3*{self.figure("gap", VALIDATE, error=True)})'
        validation = [
            Check("The proxy is within tolerance of nested simulation", f"={points}"),
            Check("The SCR agrees with full nested simulation", f"={agrees}"),
        ] if self.validate else []  # fmt: skip
        vols = ",".join(self.figure(f"swaption_{terms}_bp") for terms in ("1x10", "5x5", "10x10"))
        lively = f'=IF({self.figure("swaption_5x5_bp")}="","n/a",MIN({vols})>={1e4 * LOW_VOL:g})'
        return [
            Check("The risk-neutral paths reprice the curve and equity", f"={self.figure('martingale_passed')}"),
            *validation,
            Check("No 1-in-200 shock is far below history's", f"={self.figure('history_passed')}", name="history"),
            Check("The volatility of rates is not far below the market's", lively, name="rate_vol"),
        ]

    @property
    def warning(self) -> str:
        """The validation repeats the run's warnings, and adds its own."""
        own = self.figure("warning")
        return f'{own}&" "&SUBSTITUTE({self.figure("warning", VALIDATE)},{own},"")' if self.validate else own


def labelled(function: str, output: str, table: str, columns: Sequence[str]) -> tuple[str, dict[str, str]]:
    """The formula for some columns of ``table`` under their labels, and their formats."""
    labels = [label for column in columns if (label := find(function).column_label(output, column))]
    headers, names = (",".join(f'"{text}"' for text in row) for row in ([label.text for label in labels], columns))
    body = f"DROP(CHOOSECOLS({table},MATCH({{{names}}},TAKE({table},1),0)),1)"
    return f"VSTACK({{{headers}}},{body})", {label.text: label.format for label in labels}


def size_options(fitting_pairs: int = Settings().fitting_pairs) -> list[Input]:
    """The options of LSMC_SCR that set the size of a run."""
    usual, pairs = Settings(), Between(2, 100_000, whole=True)
    return [
        Input("level", "Level of the quantile", usual.level, PERCENT2, Between(0.9, 0.9999)),
        Input("proxy", "Kind of proxy", usual.proxy, valid=OneOf("adaptive", "cp", "gam")),
        Input("scenarios", "Real-world scenarios", usual.scenarios, AMOUNT, Between(1024, 2**23, whole=True)),
        Input("fitting_points", "Fitting points", usual.fitting_points, AMOUNT, Between(1024, 500_000, whole=True)),
        Input("fitting_pairs", "Pairs of paths for each fitting point", fitting_pairs, AMOUNT, pairs),
        Input("revaluations", "Exact revaluations", usual.revaluations, AMOUNT, Between(128, 500_000, whole=True)),
        Input("revaluation_pairs", "Pairs of paths for each revaluation", usual.revaluation_pairs, AMOUNT, pairs),
        Input(
            "base_pairs", "Pairs of paths for today's value", usual.base_pairs, AMOUNT, Between(64, 10**7, whole=True)
        ),
        Input("seed", "Seed", usual.seed, INTEGER, Between(0, 2**32 - 1, whole=True)),
    ]


def validation_options() -> list[Input]:
    """Those that LSMC_VALIDATE adds."""
    pairs = Between(2, 1_000_000, whole=True)
    return [
        Input("tolerance", "Error allowed, as a share of the SCR", 0.05, PERCENT1, Between(0, 1)),
        Input("pairs", "Pairs of paths for each point checked", 2500, AMOUNT, pairs),
        Input("nested_scenarios", "Scenarios of the nested SCR", 32_768, AMOUNT, Between(0, 2**23, whole=True)),
        Input("nested_pairs", "Pairs of paths for each of them", 256, AMOUNT, pairs),
    ]
