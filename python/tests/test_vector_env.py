"""Many episodes in one call."""

import gymnasium
import numpy as np
import pytest

import pliant


def sample(random):
    return {"target": random.uniform(-1, 1, 2)}


@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
def test_it_matches_gymnasiums_own_loop_over_envs(finger, mode):
    options = {"part": "tip", "sample": sample}
    with (
        pliant.Simulator(finger) as sim,
        pliant.VectorEnv(sim, 3, autoreset_mode=mode, **options) as ours,
    ):
        makers = [lambda: pliant.Env(sim, **options)] * 3
        theirs = gymnasium.vector.SyncVectorEnv(makers, autoreset_mode=mode)
        assert np.array_equal(ours.reset(seed=5)[0], theirs.reset(seed=5)[0])
        ours.action_space.seed(1)
        ends = 0
        for _ in range(14):
            actions = ours.action_space.sample()
            got, wanted = ours.step(actions), theirs.step(actions)
            assert all(np.array_equal(a, b) for a, b in zip(got[:4], wanted[:4], strict=True))
            assert got[4].keys() == wanted[4].keys()
            ends += got[3].sum()
        assert ends == 6


def test_a_failure_ends_one_episode_and_a_mistake_steps_none(finger, processes):
    envs = gymnasium.make_vec("pliant/Scene-v0", 2, scene=finger, render_mode="rgb_array")
    assert isinstance(envs.unwrapped, pliant.VectorEnv) and len(processes.denos()) == 1
    with pytest.raises(gymnasium.error.ResetNeeded):
        envs.step(np.zeros((2, 2)))
    envs.reset()
    with pytest.raises(pliant.PliantError, match=r"wanted the shape \(2, 2\)"):
        envs.step(np.zeros((3, 2)))
    with pytest.raises(pliant.PliantError, match="float32"):
        envs.step(np.array([[0, 0], [1e39, 0]]))
    _, _, terminated, _, info = envs.step(np.array([[0.1, 0], [1e6, -1e6]]))
    assert terminated.tolist() == info["_failure"].tolist() == [False, True]
    assert info["time"].tolist() == [0.16, 0]
    assert envs.step(np.zeros((2, 2)))[4]["time"].tolist() == [0.32, 0]
    assert [picture.shape[2] for picture in envs.render()] == [3, 3]
    envs.close()
    processes.until(lambda: not processes.denos())


def test_stable_baselines_makes_its_own(finger):
    sb3 = pytest.importorskip("stable_baselines3")
    from stable_baselines3.common.env_util import make_vec_env

    envs = make_vec_env("pliant/Scene-v0", 2, env_kwargs={"scene": finger, "part": "tip"})
    model = sb3.PPO("MlpPolicy", envs, n_steps=12, batch_size=24, device="cpu").learn(48)
    assert len(model.ep_info_buffer) == 8
    assert envs.render().shape[2] == 3
    envs.close()
