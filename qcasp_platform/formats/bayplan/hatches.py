"""From a ship's stowage bays to hatches, the places where a crane stands."""

import itertools
from collections.abc import Collection, Iterable

_HATCH_SPACING = 4


def hatch_of_each(bays: Collection[int]) -> dict[int, int]:
    """By stowage bay with cargo: the number of its hatch.

    Ships skip numbers, so no formula gives it. An even bay takes its odd neighbours, and the odd
    bays left over pair up from the bow, under the even number between them.
    """
    hatch = {bay: bay for bay in bays if bay % 2 == 0}
    for even in sorted(hatch):
        for odd in (even - 1, even + 1):
            if odd in bays:
                hatch.setdefault(odd, even)
    for odd in sorted(bays):
        if odd not in hatch and odd + 2 in bays and odd + 2 not in hatch:
            hatch[odd] = hatch[odd + 2] = odd + 1
        hatch.setdefault(odd, odd)
    return hatch


def with_empty_hatches(hatches: Iterable[int]) -> list[int]:
    """From the bow. Empty hatches stay in, since distance matters to the safety margin."""
    known = sorted(set(hatches))
    between = [
        number
        for fore, aft in itertools.pairwise(known)
        for number in range(fore + _HATCH_SPACING, aft - _HATCH_SPACING + 1, _HATCH_SPACING)
    ]
    return sorted(known + between)
