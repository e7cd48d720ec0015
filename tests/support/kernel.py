"""Run notebooks in a real Jupyter kernel, on this Python and on loopback."""

import os

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient


def executed(notebook, folder):
    """The code cells, with their outputs."""
    own_python = KernelSpecManager(kernel_dirs=[])  # and no kernel that the user has installed
    manager = AsyncKernelManager(ip="127.0.0.1", kernel_spec_manager=own_python)
    client = NotebookClient(notebook, manager, timeout=600)
    client.execute(cwd=folder, cleanup_kc=True, env=_environment(folder))
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def notebook_of(sources):
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(each) for each in sources])


def shown(cell, kind):
    return [each.data[kind] for each in cell.outputs if kind in each.get("data", {})]


def _environment(folder):
    """Without the user's start-up files and backend."""
    kept = {key: value for key, value in os.environ.items() if key != "MPLBACKEND"}
    return kept | {"IPYTHONDIR": str(folder / "ipython")}
