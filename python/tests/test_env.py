import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import pliant


@pytest.fixture
def sim(finger):
    with pliant.Simulator(finger, threads=1, precision="f64") as sim:
        yield sim


def test_check_env_passes_without_a_warning(finger):
    def sample(random):
        return {"target": random.uniform(-1, 1, 2)}

    with warnings.catch_warnings(action="error"), pliant.Env(finger, sample=sample) as env:
        check_env(env)


def test_frames_keep_one_shape_and_show_the_signals(sim):
    # stable-baselines3's make_vec_env makes its environments so.
    env = gymnasium.make("pliant/Scene-v0", scene=sim, render_mode="rgb_array")
    env.reset()
    rest = env.render()
    env.step(np.array([1, -1], np.float32))
    bent = env.render()
    env.reset(options={"target": [50, 0]})
    assert rest.dtype == np.uint8 and rest.shape == bent.shape == env.render().shape
    assert rest.shape[2] == 3 and max(rest.shape) == 480
    red, blue = (np.nonzero((bent == c).all(2))[1] for c in [(178, 24, 43), (28, 79, 161)])
    assert min(len(red), len(blue)) > 1000 and red.mean() < blue.mean()
    assert not (rest == (178, 24, 43)).all(2).any()
    assert pliant.Env(sim).render() is None
    with pytest.raises(pliant.PliantError, match="wanted 'rgb_array'"):
        pliant.Env(sim, render_mode="human")


def test_cables_only_pull_and_a_scene_needs_no_actuator(finger):
    cable = {"type": "cable", "direction": [0, 1], "tension": 1, "section": 1}
    with pliant.Env(finger, set={"parts.left.actuator": cable}) as env:
        assert env.action_space.low.tolist() == [0, -1]
    idle = {"parts.left.actuator": None, "parts.right.actuator": None, "controller": None}
    with pliant.Env(finger, set=idle | {"target": None, "gravity": [1, 0]}) as env:
        env.reset()
        assert env.step(env.action_space.sample())[1] > 0


def test_steps_retrace_the_feedback_controller_and_rewards_add_up(sim):
    env = gymnasium.make("pliant/Scene-v0", scene=sim, part="nail")
    seen, _ = env.reset(options={"target": [1, 0]})
    weights = np.random.default_rng(1).normal(0, 0.2, (2, len(seen) + 1))
    gained, truncated = 0, False
    while not truncated:
        seen, reward, _, truncated, _ = env.step(np.tanh(weights @ [*seen, 1]))
        gained += reward * sim.period * sim.dt
    first, last = sim.simulate(control=weights, target=[1, 0], times=[0, 0.96]).centres["nail"]
    assert env.unwrapped.state.centre("nail") == pytest.approx(last, abs=1e-5)
    approach = np.linalg.norm(first - [1, 0]) - np.linalg.norm(last - [1, 0])
    assert abs(approach) > 0.05 and gained == pytest.approx(approach, abs=1e-5)


def test_a_blow_up_ends_only_its_own_episode_and_never_pays(sim):
    env, other = (pliant.Env(sim, reward=lambda before, action, after: 2) for _ in range(2))
    first, _ = env.reset()
    other.reset()
    seen, *_ = env.step([0.5, 0])
    last, reward, terminated, truncated, info = env.step([1e9, -1e9])
    assert (reward, terminated, truncated) == (-2, True, False)
    assert "Part" in info["failure"] and np.array_equal(last, seen)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step([0, 0])
    assert np.array_equal(other.step([0.5, 0])[0], seen)
    assert np.array_equal(env.reset()[0], first)
    for action, message in [([0, np.nan], r"action\[1\]"), ([0], "wanted 2")]:
        with pytest.raises(pliant.PliantError, match=message):
            env.step(action)
