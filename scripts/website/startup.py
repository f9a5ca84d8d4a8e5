"""Runs in the browser as each kernel starts, so that the notebooks need no set-up."""

import functools
import importlib
import json
import logging
import re
import sys
import time
from typing import Any

import numpy as np
import pyodide_js
from IPython.core.interactiveshell import InteractiveShell
from pyodide.code import run_js
from pyodide_kernel.comm import Comm
from pyodide_kernel.jsonutil import json_clean

# Decoding drops one mark, so give it two.
_KEEP_MARK = """FS => {
    const drive = FS.analyzePath("/drive").object?.node_ops.fs?.API;
    if (!drive) return;
    const put = drive.put.bind(drive);
    const mark = [0xef, 0xbb, 0xbf];
    drive.put = (path, { format, data }) => {
        if (format !== "text" || mark.some((byte, i) => data[i] !== byte))
            return put(path, { format, data });
        const twice = new Uint8Array(data.length + mark.length);
        twice.set(mark);
        twice.set(data, mark.length);
        return put(path, { format, data: twice });
    };
}"""


def _keep_byte_order_marks() -> None:
    """JupyterLite drops the mark by which a spreadsheet knows that a file is UTF-8."""
    run_js(_KEEP_MARK)(pyodide_js.FS)


def _send_none_to_widgets() -> None:
    """The kernel leaves None out, so that a hidden widget would never show again."""
    publish, parse = Comm.publish_msg, run_js("JSON.parse")

    def as_json(comm: Any, msg_type: str, data: Any = None, **rest: Any) -> None:
        publish(comm, msg_type, parse(json.dumps(json_clean(data or {}))), **rest)

    Comm.publish_msg = as_json


def _accept_int64(function: Any, position: int) -> Any:
    """With 32 bits, NumPy refuses to count with what rng.integers gives a student."""

    @functools.wraps(function)
    def tolerant(*arguments: Any, **options: Any) -> Any:
        if len(arguments) > position:
            wide = np.asarray(arguments[position])
            if wide.dtype.kind in "iu" and (wide.astype(np.intp) == wide).all():
                before, after = arguments[:position], arguments[position + 1 :]
                arguments = (*before, wide.astype(np.intp), *after)
        return function(*arguments, **options)

    return tolerant


def _load_rest_of_scipy_on_demand() -> None:
    """Load it for a cell that names SciPy, unless it names a part that is here."""
    kernel = vars(importlib.import_module("pyodide_kernel.kernel"))
    load = kernel["_load_packages_from_imports"]
    more = re.compile(r"\bscipy\b(?!\.(linalg|optimize|sparse|spatial|special)\b)")

    async def load_more(code: str) -> None:
        await load(f"{code}\nimport scipy_rest" if more.search(code) else code)

    kernel["_load_packages_from_imports"] = load_more


def _import_library() -> None:
    """Do it now, while the reader still has the stored outputs to look at."""
    fonts = logging.getLogger("matplotlib.font_manager")
    fonts.setLevel(logging.ERROR)  # it announces its cache in red
    importlib.import_module("geocache.book.experiments")
    fonts.setLevel(logging.NOTSET)
    importlib.import_module("tqdm").tqdm.monitor_interval = 0  # it would be a thread


def set_up() -> None:
    # Each look into the notebook's folder is a slow round trip to the page.
    sys.path[:] = filter(None, sys.path)
    InteractiveShell.instance().Completer.use_jedi = False
    # The labs' limit on time reads this clock, which a browser lacks.
    vars(time)["thread_time"] = time.monotonic
    np.bincount, np.repeat = _accept_int64(np.bincount, 0), _accept_int64(np.repeat, 1)
    _keep_byte_order_marks()
    _send_none_to_widgets()
    _load_rest_of_scipy_on_demand()
    _import_library()
    sys.path.append("")
