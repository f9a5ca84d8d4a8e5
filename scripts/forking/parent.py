"""A program that imports the slow packages once, and forks a kernel for each line."""

import gc
import importlib
import json
import os
import signal
import sys

from ipykernel.kernelapp import IPKernelApp

if __name__ == "__main__":
    # A kernel would set this for itself, but matplotlib reads it only when imported.
    os.environ.setdefault("MPLBACKEND", "module://matplotlib_inline.backend_inline")
    for package in "scipy.optimize", "matplotlib.figure", "ipywidgets":
        importlib.import_module(package)
    gc.freeze()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that ended kernels vanish
    for arguments, environment, folder in map(json.loads, sys.stdin):
        if not os.fork():
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            os.setsid()  # its manager signals the whole group
            print(os.getpid(), flush=True)
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            os.dup2(2, 1)
            os.environ.clear()
            os.environ.update(environment)
            os.chdir(folder)
            IPKernelApp.launch_instance(arguments, parent_handle=os.getppid())
            break
