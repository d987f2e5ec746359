"""Small scenes, and ways to watch processes."""

import contextlib
import time

import psutil
import pytest


def box(low, high):
    return {"type": "box", "min": low, "max": high}


@pytest.fixture
def finger():
    muscle = {"type": "muscle", "fibre": [0, 1], "strength": 30}
    return {
        "grid": {"dx": 0.5, "origin": [-6, -6], "nodes": [25, 21]},
        "dt": 0.016,
        "steps": 60,
        "spacing": 0.25,
        "damping": 2,
        "material": {"youngsModulus": 100, "density": 1},
        "pinned": [{"type": "plane", "point": [0, -3.5], "normal": [0, 1]}],
        "parts": {
            "left": {"shape": box([-1, -4], [0, -0.5]), "actuator": muscle},
            "right": {"shape": box([0, -4], [1, -0.5]), "actuator": muscle},
            "tip": {"shape": box([-1, -0.5], [1, 0.5])},
        },
        "markers": {"nail": [0, 0.3]},
        "controller": {"type": "feedback", "period": 10, "clock": [0.7]},
        "target": [0.8, -0.3],
    }


class Processes:
    @staticmethod
    def denos(word="serve", parent=None):
        """The Deno processes below this one that run a command of Pliant's."""
        found = []
        for child in psutil.Process(parent).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                if child.name().startswith("deno") and word in child.cmdline():
                    found.append(child)
        return found

    @staticmethod
    def ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    @staticmethod
    def until(condition):
        deadline = time.monotonic() + 90
        while not (found := condition()):
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.02)
        return found


@pytest.fixture
def processes():
    return Processes
