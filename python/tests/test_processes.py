"""No Deno outlives its use."""

import gc
import json
import os
import signal
import subprocess
import sys

import pytest

import pliant
from pliant._process import own_group

ENDLESS = """
import json, os, signal, sys, pliant
signal.signal(signal.SIGINT, signal.default_int_handler)
sim = pliant.Simulator(json.loads(sys.argv[1]), set={"steps": 4_000_000}, threads=1)
if os.fork() == 0:
    sys.stdin.read()
    sys.exit()
try:
    print("running", flush=True)
    sim.simulate()
except KeyboardInterrupt:
    sys.stdin.read()
"""


def test_close_collection_and_a_refused_scene(finger, processes):
    env = pliant.Env(finger)
    assert len(processes.denos()) == 1
    del env
    gc.collect()
    assert not processes.denos()
    with pytest.raises(pliant.PliantError, match="nose") as _held:
        pliant.Env(finger, part="nose")
    with pytest.raises(pliant.PliantError, match="Cannot read") as _also_held:
        pliant.Simulator("missing.json")
    assert not processes.denos()


def test_a_dead_server_is_an_exception(finger, processes):
    with pliant.Simulator(finger) as sim:
        processes.denos()[0].kill()
        for message in ("process ended", "Make a new one"):
            with pytest.raises(pliant.ServerError, match=message):
                sim.simulate()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_to_python_ends_a_long_run_even_with_a_fork_alive(finger, processes, how):
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS, json.dumps(finger)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as python:
        assert python.stdout.readline() == b"running\n"
        [deno] = processes.denos(parent=python.pid)
        idle = deno.cpu_times().user
        processes.until(lambda: deno.cpu_times().user > idle + 0.3)
        os.kill(python.pid, how)
        processes.until(lambda: processes.ended(deno))


def test_deno_has_a_process_group_of_its_own(finger, processes, monkeypatch):
    with pliant.Simulator(finger):
        assert os.getpgid(processes.denos()[0].pid) != os.getpgrp()
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        windows.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
        assert own_group() == {"creationflags": 0x200}


def test_a_missing_deno_is_explained(finger, monkeypatch, tmp_path):
    monkeypatch.setenv("PLIANT_DENO", str(tmp_path / "deno"))
    with pytest.raises(pliant.ServerError, match="PLIANT_DENO is"):
        pliant.Simulator(finger)
    monkeypatch.delenv("PLIANT_DENO")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setitem(sys.modules, "deno", None)
    with pytest.raises(pliant.ServerError, match="pip install deno"):
        pliant.Simulator(finger)
