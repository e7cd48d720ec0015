"""Benchmarks measure and print. Run them with `make bench`, on a machine that does nothing else."""

import pytest

_FIGURES = []


@pytest.fixture
def figure():
    """Add a line to the summary."""
    return _FIGURES.append


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("figures")
    for line in _FIGURES:
        terminalreporter.line(line)
