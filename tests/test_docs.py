"""Run the manual. On each page, in order, in an empty folder:

a block that begins with a comment naming a file is saved as that file, any other Python block is
run, and so is each `qcasp` or `pytest` line of a shell block, unless it ends in `# slow`.
"""

import re
import shlex
import subprocess
import sys

import pytest

from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_the_samples_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in blocks(page):
        if file := re.match(r"# ([\w-]+\.\w+)\n", text):
            (tmp_path / file[1]).write_text(text)
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        for line in text.splitlines() if language == "sh" else ():
            program, *arguments = shlex.split(line, comments=True) or [None]
            if program == "qcasp" and not line.endswith("# slow"):
                outcome = cli(*arguments)
                assert outcome.exit_code == 0, f"{line}\n{outcome.stderr}"
            elif program == "pytest" and not line.endswith("# slow"):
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
