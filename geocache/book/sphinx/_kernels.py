"""How the build runs the notebooks: side by side, and with no open network port."""

import os
import tempfile
import uuid
from typing import Any

import jupyter_client
from jupyter_client.manager import AsyncKernelManager
from sphinx import builders
from sphinx.application import Sphinx

# They keep nothing while pages are read, but do not say so.
_SAFE_IN_PARALLEL = ["sphinx-mathjax-offline", "sphinx_multitoc_numbering"]


class _LocalKernels(AsyncKernelManager):
    """Talks through files. With TCP a kernel warns, and two can pick the same port."""

    def __init__(self, **options: Any) -> None:
        folder = tempfile.gettempdir()
        if len(os.fsencode(folder)) > 70:  # a socket's whole path has about 100 bytes
            folder = "/tmp"
        sockets = os.path.join(folder, f"kernel-{uuid.uuid4().hex[:12]}")
        super().__init__(transport="ipc", ip=sockets, **options)


def _deal(pages: list[str], n: int) -> list[list[str]]:
    """Deal to and fro. Sphinx would give all the slow chapters to one process."""
    hands = [pages[i :: 2 * n] + pages[2 * n - 1 - i :: 2 * n] for i in range(n)]
    return list(filter(None, hands))


def set_up_kernels(app: Sphinx) -> None:
    """Jupyter Book has an option for neither."""
    if os.name != "posix":
        return
    jupyter_client.AsyncKernelManager = _LocalKernels  # type: ignore[attr-defined]
    app.parallel = min(os.cpu_count() or 1, 4)
    vars(builders)["make_chunks"] = _deal
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # the kernels fill the cores already
    for name in app.extensions.keys() & _SAFE_IN_PARALLEL:
        app.extensions[name].parallel_read_safe = True
