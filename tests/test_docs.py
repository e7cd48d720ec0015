"""Run the manual. On each page, in order, in a folder with two bayplans:

a block that begins with a comment naming a file is saved as that file, any other Python block is
run, and so is each `qcasp` or `pytest` line of a shell block, unless it ends in `# slow`.
With QCASP_SLOW=1 those run too.
"""

import os
import re
import shlex
import subprocess
import sys

import pytest

import qcasp_platform as qcasp
from tests.support import cli_reference
from tests.support.bayplans import ARRIVAL, DEPARTURE, interchange, message
from tests.support.helpers import ROOT
from tests.support.manual import blocks, file_of
from tests.support.surface import commands

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def is_wanted(line):
    return os.environ.get("QCASP_SLOW") == "1" or not line.endswith("# slow")


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_the_samples_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, cargo in (("arrival", ARRIVAL), ("departure", DEPARTURE)):
        (tmp_path / f"{name}.edi").write_text(interchange(message(cargo)))
    names = {}
    for language, text in blocks(page):
        if file := file_of(text):
            (tmp_path / file).write_text(text)
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        for line in text.replace("\\\n", "").splitlines() if language == "sh" else ():
            program, *arguments = shlex.split(line, comments=True) or [None]
            if program == "qcasp" and is_wanted(line):
                outcome = cli(*arguments)
                assert outcome.exit_code == 0, f"{line}\n{outcome.stderr}"
            elif program == "pytest" and is_wanted(line):
                assert subprocess.run([sys.executable, "-m", "pytest", *arguments]).returncode == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings
            ]


def test_the_command_reference_is_up_to_date():
    assert cli_reference.PAGE.read_text() == cli_reference.reference()


@pytest.mark.parametrize("name", commands())
def test_the_command_reference_has_the_flags_of_help(name, cli):
    sections = cli_reference.PAGE.read_text().split("\n## `")
    section = next(each for each in sections if re.match(rf"{name}( [^a-z]|`)", each))
    offered = re.findall(r"^  (--[\w-]+)", cli(*name.split()[1:], "--help").stdout, re.MULTILINE)
    assert re.findall(r"^\| `(--[\w-]+)", section, re.MULTILINE) == offered


def test_the_api_page_names_all_that_is_public():
    named = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "api.md").read_text()))
    for module in (qcasp, qcasp.charts, qcasp.kernels, qcasp.testing):
        assert set(module.__all__) <= named


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in PAGES if f"{page.name})" not in readme] == ["README.md"]
