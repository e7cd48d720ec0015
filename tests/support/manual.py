"""The samples in the manual."""

import re
import runpy

from tests.support.helpers import ROOT


def blocks(page):
    text = page.read_text(encoding="utf-8")
    return re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def file_of(block):
    """The file that its first line names, or None."""
    return (named := re.match(r"# ([\w-]+\.\w+)\n", block)) and named[1]


def sample(page, file, folder):
    """Save a page's files in the folder, and give the names that one of them defines."""
    for _, block in blocks(ROOT / "docs" / page):
        if name := file_of(block):
            (folder / name).write_text(block, encoding="utf-8")
    return runpy.run_path(str(folder / file))
