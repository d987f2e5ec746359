"""The learner that uses stable-baselines3's PPO. job.ts describes its argument and its output."""

import json
import sys
import time
from typing import Any

import numpy as np
import pliant
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

ENVIRONMENTS = 8


class Together(DummyVecEnv):
    """Pliant's vector environment, which steps all episodes in one request, as PPO wants it."""

    def __init__(self, vector: pliant.VectorEnv) -> None:
        super().__init__([lambda env=env: env for env in vector.envs])
        self.vector = vector

    def step_wait(self) -> Any:
        seen, rewards, terminated, truncated, info = self.vector.step(self.actions)
        ended = terminated | truncated
        infos = [
            {"terminal_observation": info["final_obs"][k], "TimeLimit.truncated": truncated[k]}
            if ended[k]
            else {}
            for k in range(self.num_envs)
        ]
        return seen, rewards, ended, infos


class Snapshots(BaseCallback):
    """Counts rollouts, prints the policy now and then, and stops when the time is up."""

    def __init__(self, job: dict[str, Any], env: VecNormalize) -> None:
        super().__init__()
        self.job, self.env = job, env
        self.rollouts, self.due, self.started = 0, 0.0, time.perf_counter()
        self.finished = False

    def _on_rollout_start(self) -> None:
        # The policy has just learnt from all the rollouts so far.
        seconds = time.perf_counter() - self.started
        self.finished = seconds >= self.job["seconds"]
        if self.finished or self.rollouts >= self.due:
            self.due = self.rollouts * self.job["growth"]
            snapshot = {"rollouts": self.rollouts, "seconds": seconds, "policy": self.policy()}
            print(json.dumps(snapshot), flush=True)

    def share_left(self) -> float:
        return float(max(1 - (time.perf_counter() - self.started) / self.job["seconds"], 0.01))

    def _on_step(self) -> bool:
        self.rollouts += int(self.locals["dones"].sum())
        return not self.finished

    def policy(self) -> dict[str, Any]:
        network: Any = self.model.policy
        moments: Any = self.env.obs_rms
        layers = [*network.mlp_extractor.policy_net[::2], network.action_net]
        seen: Any = moments.mean + np.sqrt(moments.var) * np.cos(np.arange(len(moments.mean)))
        action, _ = self.model.predict(self.env.normalize_obs(seen), deterministic=True)
        return {
            "mean": moments.mean.tolist(),
            "deviation": np.sqrt(moments.var + self.env.epsilon).tolist(),
            "clip": self.env.clip_obs,
            "layers": [
                {"weights": it.weight.tolist(), "biases": it.bias.tolist()} for it in layers
            ],
            "probe": {"observation": seen.tolist(), "action": action.tolist()},
        }


def learn(job: dict[str, Any]) -> None:
    task, settings = job["task"], job["settings"]
    centre, half = (np.array(task["region"][name]) for name in ("centre", "half"))
    torch.set_num_threads(1)
    torch.distributions.Distribution.set_default_validate_args(False)
    with pliant.Simulator(task["scene"], backend="cpu", threads=1) as sim:
        vector = pliant.VectorEnv(
            sim,
            ENVIRONMENTS,
            autoreset_mode="SameStep",
            part=task["part"],
            goal=task.get("goal"),
            sample=lambda random: {"target": random.uniform(centre - half, centre + half)},
        )
        env = VecNormalize(Together(vector), gamma=settings["gamma"])
        snapshots = Snapshots(job, env)
        # Whole episodes between updates, so that the count of rollouts is exact.
        steps = -(-sim.steps // sim.period) * settings["episodes"] // ENVIRONMENTS
        model = PPO(
            "MlpPolicy",
            env,
            n_steps=steps,
            batch_size=steps * ENVIRONMENTS // 4,
            # As for gradient descent, the steps shrink to nothing as the time runs out.
            learning_rate=lambda _: settings["learningRate"] * snapshots.share_left(),
            gamma=settings["gamma"],
            policy_kwargs={"log_std_init": settings["logStd"]},
            seed=job["seed"],
            device="cpu",
        )
        # The first step compiles the kernels, which is start-up and not training.
        env.venv.reset()
        env.venv.step(np.zeros((ENVIRONMENTS, len(sim.channels))))
        snapshots.started = time.perf_counter()
        model.learn(10**12, snapshots)


if __name__ == "__main__":
    learn(json.loads(sys.argv[1]))
