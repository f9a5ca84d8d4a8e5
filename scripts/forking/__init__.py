"""Start each kernel as a fork, which spares every notebook two seconds of imports."""

import functools
import json
import os
import sys
from pathlib import Path
from subprocess import PIPE, Popen
from typing import Any

import psutil
from jupyter_client.launcher import launch_kernel
from jupyter_client.provisioning import local_provisioner


class _Fork(psutil.Process):  # type: ignore[misc]
    """As much of a Popen as a kernel's manager uses."""

    stdin = stdout = stderr = None

    def poll(self) -> int | None:
        return None if self.is_running() else 0


@functools.cache
def _parent(_for_process: int) -> Any:
    program = Path(__file__).with_name("parent.py")
    return Popen([sys.executable, "-P", program], stdin=PIPE, stdout=PIPE, text=True)


def _launch(command: list[str], **options: Any) -> Any:
    if command[:3] != [sys.executable, "-m", "ipykernel_launcher"]:
        return launch_kernel(command, **options)  # another Python's kernel
    parent = _parent(os.getpid())
    request = command[3:], options["env"], os.path.abspath(options.get("cwd") or ".")
    print(json.dumps(request), file=parent.stdin, flush=True)
    return _Fork(int(parent.stdout.readline()))


def fork_kernels() -> None:
    """Do so from now on, in this program."""
    if sys.platform == "linux":  # macOS's system libraries do not survive a fork
        vars(local_provisioner)["launch_kernel"] = _launch
