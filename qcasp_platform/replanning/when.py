"""The moment of replanning, as people type it."""

import datetime as dt
import re

from qcasp_platform.errors import located
from qcasp_platform.formats.instances.typed_times import (
    dated,
    only_occurrence,
    outside_the_horizon,
    recurring,
)
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.replanning.past import period_at
from qcasp_platform.text import show


def first_free_period(instance: Instance, when: int | str | dt.date | dt.time) -> int:
    """From 1. A time of day, alone or as in "Tue 14:30", must occur just once in the horizon."""
    moment: int | str | dt.date | None
    with located("from"):
        if found := recurring(when):
            if not (moment := only_occurrence(instance, found, show(when))):
                raise outside_the_horizon(instance, show(when))
        elif isinstance(when, str) and re.fullmatch(r"\s*-?\d{1,18}\s*", when):
            moment = int(when)
        else:
            moment = dated(when) or (str(when) if isinstance(when, dt.time) else when)
    return period_at(instance, moment)
