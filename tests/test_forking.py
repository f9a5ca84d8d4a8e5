"""A forked kernel is as good as a new one."""

import subprocess
import sys
import time

import psutil
import pytest
from jupyter_client.manager import start_new_kernel
from jupyter_client.provisioning import local_provisioner

from geocache.book.sphinx._kernels import _deal
from scripts import forking

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks them")


def printed(code, **options):
    manager, client = start_new_kernel(**options)
    messages = []
    client.execute_interactive(code, output_hook=messages.append, timeout=120)
    process = manager.provisioner.process
    client.stop_channels()
    manager.shutdown_kernel()
    assert isinstance(process, psutil.Process) and not process.is_running()
    return "".join(m["content"].get("text", "") for m in messages).split()


@on_linux
def test_each_has_its_own_folder_environment_and_variables(monkeypatch, tmp_path):
    monkeypatch.setattr(local_provisioner, "launch_kernel", forking._launch)
    code = """
import os, sys, matplotlib
print(os.getcwd(), os.environ.get("MARK"), hasattr(matplotlib, "mark"))
print("geocache" in sys.modules, "inline" in matplotlib.get_backend())
matplotlib.mark = 1"""
    for mark in "first", None:
        (folder := tmp_path / str(mark)).mkdir()
        found = printed(code, cwd=folder, env={"MARK": mark} if mark else {})
        assert found == [str(folder), str(mark), "False", "False", "True"]


@on_linux
def test_none_outlives_a_program_that_is_killed():
    program = """
import os, jupyter_client.manager, scripts.forking
scripts.forking.fork_kernels()
manager, _ = jupyter_client.manager.start_new_kernel()
print(manager.provisioner.pid, flush=True)
input()
os._exit(1)"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as started:
        kernel = psutil.Process(int(started.stdout.readline()))
        started.communicate(b"\n")
    deadline = time.monotonic() + 60
    while not has_ended(kernel):
        assert time.monotonic() < deadline
        time.sleep(0.1)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("processes", [2, 3, 4])
def test_every_page_is_dealt_once(processes):
    for count in range(20):
        hands = _deal(list(range(count)), processes)
        assert sorted(page for hand in hands for page in hand) == list(range(count))
        assert all(hands) and len(hands) == min(count, processes)
