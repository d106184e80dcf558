"""report.html: one self-contained file for a run, or for several runs side by side."""

from plantsim.studies.report.comparison import ComparisonError, write_comparison
from plantsim.studies.report.single import write_report

__all__ = ["ComparisonError", "write_comparison", "write_report"]
