"""Charts of a `Result`. Each draws on your matplotlib axes or on new ones, and returns them.

In a notebook, new ones show as the value of a cell.
"""

from qcasp_platform.report.load_chart import plot_load
from qcasp_platform.report.plan_charts import (
    plot_completion,
    plot_costs,
    plot_quay,
    plot_remaining,
)
from qcasp_platform.report.schedule_chart import plot_schedule

__all__ = [
    "plot_completion",
    "plot_costs",
    "plot_load",
    "plot_quay",
    "plot_remaining",
    "plot_schedule",
]
