import signal

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from qcasp_platform.cli.app import app

# A shell's background job inherits an ignored Ctrl-C, which the tests of it need to arrive.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def cli():
    """Run `qcasp` in this process. An unexpected exception fails the test."""

    def run(*arguments):
        return CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)

    return run
