import re
import tomllib

import pytest
from packaging.requirements import Requirement

from tests.support.helpers import ROOT


@pytest.mark.parametrize(
    ("system", "machine", "takes_later"),
    [("darwin", "x86_64", False), ("darwin", "arm64", True), ("linux", "x86_64", True)],
)
def test_only_intel_macs_are_held_to_the_last_numba_with_their_wheels(system, machine, takes_later):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    here = {"sys_platform": system, "platform_machine": machine}
    needs = [Requirement(each) for each in project["dependencies"]]

    def takes(name, version):
        own = [n for n in needs if n.name == name and (not n.marker or n.marker.evaluate(here))]
        return all(version in need.specifier for need in own)

    assert takes("numba", "0.62.1")
    assert takes("numpy", "2.3.5")
    assert takes("numba", "0.63.0") == takes_later


def test_the_readme_gives_windows_the_commands_of_make():
    [block] = re.findall(r"```powershell\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    assert r".venv\Scripts\qcasp solve shahid-rajaee" in block
    assert r".venv\Scripts\pytest" in block
