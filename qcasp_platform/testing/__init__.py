"""Test classes for plugin authors. Subclass one, and give it a fixture that returns your plugin."""

import pytest

pytest.register_assert_rewrite(*(f"{__name__}.{each}" for each in ("encoding", "solver", "term")))

from qcasp_platform.testing.encoding import EncodingTests  # noqa: E402
from qcasp_platform.testing.samples import sample_instances  # noqa: E402
from qcasp_platform.testing.solver import SolverTests  # noqa: E402
from qcasp_platform.testing.term import TermTests  # noqa: E402

__all__ = ["EncodingTests", "SolverTests", "TermTests", "sample_instances"]
