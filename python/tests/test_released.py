"""What release 0.1.0 promised to Python programs. tests/released/README.md describes the files."""

import csv
import json
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import gymnasium
import numpy as np
import pytest

import pliant
from pliant._deno import environment, pliant_command
from pliant.sweep import Result, sweep

RELEASED = Path(__file__).parents[2] / "tests" / "released"
FILES = RELEASED / "files"
SCENE = FILES / "scene.jsonc"
#: The release's replies to the protocol's requests, by their ids.
REPLIES = {
    entry["reply"].get("id"): entry["reply"].get("result")
    for entry in json.loads((RELEASED / "serve.json").read_bytes())
}
ACTION = [0.5, 0.2, -0.3, 1]


def assert_close(today, released, tolerance=1e-9):
    assert np.shape(today) == np.shape(released)
    floor = 1e-3 * tolerance * np.abs(released).max(initial=0)
    np.testing.assert_allclose(today, released, rtol=tolerance, atol=floor)


@pytest.fixture(scope="module")
def sim():
    options = {"backend": "cpu", "precision": "f64", "threads": 1}
    with pliant.Simulator(SCENE, set={"damping": 4}, **options) as sim:
        yield sim


def test_a_simulator_describes_runs_and_differentiates(sim):
    about = REPLIES["open"]
    for name in ("dim", "dt", "steps", "period", "markers", "channels"):
        assert getattr(sim, name) == about[name]
    assert isinstance(sim.device, str) and sim.parts["nose"] == slice(24, 30)
    assert_close(sim.volumes, about["volumes"])
    for name, values in REPLIES["inputs"].items():
        assert_close(sim.inputs()[name], values)

    outcome, rollout = sim.simulate(times=[0.01, 0.02], gravity=[1, -5]), REPLIES["rollout"]
    assert isinstance(outcome, pliant.Outcome)
    assert_close(outcome.positions, np.reshape(rollout["positions"], (-1, 2)))
    assert_close(outcome.velocities, np.reshape(rollout["velocities"], (-1, 2)))
    assert_close(outcome.signals, np.reshape(rollout["signals"], (sim.steps, -1)))
    assert_close(outcome.times, rollout["times"])
    assert_close(outcome.centres["tip"], rollout["centres"]["tip"])
    assert_close(outcome.centre_velocities["tip"], rollout["centreVelocities"]["tip"])

    miss = {"type": "distanceTo", "part": "tip"}
    value, gradient = sim.value_and_grad(miss, wrt=["mass", "control"], gravity=[1, -5])
    assert_close(value, REPLIES["gradient"]["value"])
    assert gradient.keys() == {"mass", "control"}
    assert_close(gradient["control"], REPLIES["gradient"]["gradient"]["control"])


def test_a_problem_has_the_form_that_scipy_takes(sim):
    assert_close(sim.problem().x0, REPLIES["own problem"]["start"])
    problem = sim.problem(
        vary={"type": "stiffness", "per": "all"},
        maximize={"type": "travel", "part": "tip", "direction": [0, 1]},
        subjectTo={"type": "rmsSpeed", "atMost": 0.01},
    )
    assert isinstance(problem, pliant.Problem)
    about, found = REPLIES["problem"], REPLIES["evaluate"]
    assert_close(problem.bounds, np.transpose([about["lower"], about["upper"]]))
    value, gradient = problem.value_and_grad([0.1])
    [constraint] = problem.constraints
    assert constraint["type"] == "ineq"
    assert_close([value, -constraint["fun"]([0.1])], found["values"])
    assert_close([gradient, -constraint["jac"]([0.1])], found["gradients"])
    assert_close(problem.inputs([0.1])["youngsModulus"], REPLIES["decode"]["youngsModulus"])


def test_episodes_and_environments_take_the_same_step(sim):
    stepped = REPLIES["step"]
    episode = sim.start(target=[0.06, 0.03])
    state = episode.step(ACTION)
    assert isinstance(episode, pliant.Episode) and isinstance(state, pliant.State)
    assert state is episode.state and not state.done
    assert_close([state.time, *state.target], [stepped["time"], 0.06, 0.03])
    assert_close(state.observation, stepped["observation"])
    assert_close([*state.centre("tip"), *state.velocity("tip")], stepped["markers"])
    start = episode.reset().centre("tip")
    episode.close()

    env = gymnasium.make("pliant/Scene-v0", scene=sim, part="tip", goal=[0.052, 1])
    assert env.action_space.low.tolist() == [-1, 0, -1, -1]
    env.reset(seed=1, options={"target": [0.06, 0.03]})
    observation, reward, terminated, truncated, _ = env.step(np.float32(ACTION))
    # Gymnasium's actions and observations are in float32.
    assert_close(observation, stepped["observation"], 1e-4)
    assert reward == pytest.approx((state.centre("tip") - start)[1] / state.time, rel=1e-3)
    assert not terminated and not truncated
    env.close()

    own = {"reward": lambda before, action, after: after.time, "failure_reward": -7}
    with pliant.Env(sim, sample=lambda generator: {"target": [1, 2]}, **own) as env:
        assert env.reset()[0][:2].tolist() == [1, 2]
        assert env.step(ACTION)[1] == state.time
        _, reward, terminated, _, info = env.step([1e12] * 4)
        assert (reward, terminated) == (-7, True) and info["failure"]


def test_errors_keep_their_classes(sim):
    assert issubclass(pliant.SimulationError, pliant.PliantError)
    with pytest.raises(pliant.SimulationError):
        sim.simulate(gravity=[1e9, 0])
    closed = pliant.Simulator(json.loads((FILES / "design.json").read_bytes()))
    with pytest.raises(pliant.PliantError):
        closed.simulate(gravity=[1])
    closed.close()
    with pytest.raises(pliant.ServerError):
        closed.inputs()


def test_npz_holds_the_released_arrays(tmp_path):
    flags = ["--precision=f64", "--export=npz", "--frames=3", "--out=."]
    command = pliant_command("simulate", str(SCENE), *flags, write=True)
    subprocess.run(command, cwd=tmp_path, env=environment(), check=True, timeout=120)
    with np.load(FILES / "run.npz") as released, np.load(tmp_path / "run.npz") as today:
        for name, array in released.items():
            assert today[name].dtype == array.dtype, name
            if array.dtype.kind == "f":
                assert_close(today[name], array, 1e-9 if array.dtype == np.float64 else 1e-6)
            else:
                assert np.array_equal(today[name], array), name


def rows_of(folder):
    with open(folder / "summary.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_released_sweep_is_kept_and_extended(tmp_path):
    out, told = shutil.copytree(FILES / "sweep", tmp_path / "sweep"), []
    options = {"seeds": [1], "flags": ["--precision=f64"], "workers": 1, "on_result": told.append}
    results = sweep("simulate", SCENE, out=out, grid={"damping": [4, 8]}, **options)
    assert all(isinstance(result, Result) for result in results) and len(told) == 2
    old, new = results
    assert (new.status, new.changes, new.seed, new.error) == ("done", {"damping": 8}, 1, None)
    assert (new.folder / "result.json").exists()
    assert new.values["objective"] != old.values["objective"]

    [released], (today, _) = rows_of(FILES / "sweep"), rows_of(out)
    # A variant's folder is named after Pliant's version too, so a later version runs it again.
    if version("pliant") == "0.1.0":
        assert (old.status, today["folder"]) == ("kept", released["folder"])
    assert released.keys() <= today.keys()
    for column in ("set.damping", "seed", "result.objective", "result.markers.tip.centre[1]"):
        assert_close(float(today[column]), float(released[column]))


def test_the_sweep_command_lists_the_released_flags():
    command = [sys.executable, "-m", "pliant.sweep", "--help"]
    words = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert {"--grid", "--set", "--seeds", "--out", "--workers", "--scheduler"} <= set(words)
