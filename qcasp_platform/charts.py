"""Charts of a `Result`. Each draws on your matplotlib axes or on new ones, and returns them.

In a notebook, new ones show as the value of a cell.
"""

from qcasp_platform.report.charts.load import plot_load
from qcasp_platform.report.charts.schedule import plot_schedule
from qcasp_platform.report.charts.whole_plan import (
    plot_completion,
    plot_costs,
    plot_quay,
    plot_remaining,
)

__all__ = [
    "plot_completion",
    "plot_costs",
    "plot_load",
    "plot_quay",
    "plot_remaining",
    "plot_schedule",
]
