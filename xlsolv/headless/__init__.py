"""Workbooks without Excel: feed inputs, recalculate, and write a copy in which all else is intact."""

from xlsolv.headless.comparison.compare import Comparison, compare_workbooks
from xlsolv.headless.findings import Failure, Headline
from xlsolv.headless.runner import Outcome, named_values, run_folder, run_workbook

__all__ = [
    "Comparison",
    "Failure",
    "Headline",
    "Outcome",
    "compare_workbooks",
    "named_values",
    "run_folder",
    "run_workbook",
]
