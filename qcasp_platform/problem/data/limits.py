"""How large an instance may be."""

from qcasp_platform.errors import InputError

MAX_VESSELS = 1_000
MAX_CONTRACTORS = 2_000
MAX_BERTHS = 100
MAX_CONTRACTORS_IN_TURN = 50
MAX_BAYS = 500
MAX_CRANES = 50
MAX_LOTS = 2_000
MAX_PERIODS = 100_000
MAX_TERMS = 2_000
MAX_PLAN_CELLS = 4_000_000
MAX_SIZE = 200_000_000
LINEUP_FACTOR = 25
"""A line-up may have this many times both, as each of its vessels stays for a part of the time."""
MAX_LINEUP_SIZE = 120_000_000


def check_product(vessels: int, cranes: int, bays: int, periods: int, *, is_lineup: bool) -> None:
    """`cranes` and `bays` are the most that one contractor and one vessel have."""
    plan = f"vessels x cranes x periods = {vessels:,} x {cranes} x {periods:,}"
    whole = f"vessels x cranes x bays x periods = {vessels:,} x {cranes} x {bays} x {periods:,}"
    cells, factor = vessels * cranes * periods, LINEUP_FACTOR if is_lineup else 1
    for words, size, most in ((plan, cells, MAX_PLAN_CELLS), (whole, cells * bays, MAX_SIZE)):
        if size > (limit := factor * most):
            message = f"{words} = {size:,}; the limit is {limit:,}. Use fewer, longer periods"
            raise InputError(message, "periods")


def check_lineup(vessels: int, contractors: int, periods: int) -> None:
    if contractors > MAX_CONTRACTORS_IN_TURN:
        message = (
            f"{contractors:,} are too many; with berths the limit is {MAX_CONTRACTORS_IN_TURN}"
        )
        raise InputError(message, "contractors")
    if (size := vessels * contractors * periods) > MAX_LINEUP_SIZE:
        raise InputError(
            f"vessels x contractors x periods = {vessels:,} x {contractors} x {periods:,} = "
            f"{size:,}; with berths the limit is {MAX_LINEUP_SIZE:,}. Use fewer, longer periods",
            "periods",
        )
