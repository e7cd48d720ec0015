"""A vessel's stints as a file gives them: one by one, in any order, and perhaps overlapping."""

import bisect
from collections import defaultdict
from collections.abc import Iterable

from qcasp_platform.problem.data.stints import Stint


class Bookings:
    def __init__(self, stints: Iterable[Stint] = ()) -> None:
        self._by_crane: dict[int, list[Stint]] = defaultdict(list)
        for stint in stints:
            self.book(stint)

    @property
    def stints(self) -> list[Stint]:
        """By crane and time."""
        return [stint for crane in sorted(self._by_crane) for stint in self._by_crane[crane]]

    def book(self, stint: Stint) -> Stint | None:
        """If its crane is busy, book nothing, and return the first work in its way from then on."""
        row = self._by_crane[stint.crane]
        place = bisect.bisect_right(row, stint.begin, key=lambda other: other.end)
        if place < len(row) and row[place].begin < stint.end:
            return row[place]._replace(begin=max(row[place].begin, stint.begin))
        row.insert(place, stint)
        return None

    def fill(self, stint: Stint) -> list[Stint]:
        """Book the parts in which its crane is free, and return the work that is in its way."""
        in_its_way = []
        while stint.begin < stint.end and (busy := self.book(stint)):
            if stint.begin < busy.begin:
                self.book(stint._replace(end=busy.begin))
            in_its_way.append(busy)
            stint = stint._replace(begin=busy.end)
        return in_its_way
