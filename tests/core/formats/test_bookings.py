from hypothesis import given
from hypothesis import strategies as st

from qcasp_platform.formats.plans.bookings import Bookings
from qcasp_platform.problem.data.stints import Stint

stints = st.builds(
    lambda crane, bay, begin, periods: Stint(crane, bay, begin, begin + periods),
    *(st.integers(0, 1), st.integers(0, 3), st.integers(0, 12), st.integers(1, 6)),
)


def cells_of(work):
    return [((s.crane, period), s.bay) for s in work for period in range(s.begin, s.end)]


@given(st.lists(stints, max_size=8))
def test_the_first_to_book_a_period_keeps_it(given_stints):
    booked, expected = Bookings(), {}
    for stint in given_stints:
        taken = [cell[1] for cell, _ in cells_of([stint]) if cell in expected]
        assert [each.begin for each in booked.fill(stint)][:1] == taken[:1]
        expected = dict(cells_of([stint])) | expected
    assert cells_of(booked.stints) == sorted(expected.items())
