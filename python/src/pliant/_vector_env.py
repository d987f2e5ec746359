"""Many episodes of one scene as a Gymnasium vector environment."""

import contextlib
from collections.abc import Sequence
from typing import Any, Self

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode
from gymnasium.vector.utils import batch_space
from numpy.typing import NDArray

from ._env import Env, Transition, Vector, step_together
from ._errors import PliantError
from ._simulator import Scene, Simulator

#: The options that are the simulator's. The rest are each environment's.
_OF_SIMULATOR = ("set", "backend", "precision", "threads")
_MOST_ENVS = 1024


class VectorEnv(gymnasium.vector.VectorEnv[Vector, Vector, NDArray[Any]]):
    """`num_envs` of `Env` in one Deno process, which steps them all in one request.

    Other keywords are those of `Env`. An episode that has ended is reset as `autoreset_mode` says:
    by default in the next step, whose action it ignores.
    """

    def __init__(
        self,
        scene: Scene | Simulator,
        num_envs: int = 1,
        *,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        **options: Any,
    ) -> None:
        if not isinstance(num_envs, int | np.integer) or not 1 <= num_envs <= _MOST_ENVS:
            raise PliantError(f"num_envs: wanted 1 to {_MOST_ENVS}; got {num_envs!r}.")
        self._mode = AutoresetMode(autoreset_mode)
        with contextlib.ExitStack() as owned:
            first = owned.enter_context(Env(scene, **options))
            shared = {name: value for name, value in options.items() if name not in _OF_SIMULATOR}
            others = (Env(first.simulator, **shared) for _ in range(1, num_envs))
            self.envs = [first, *map(owned.enter_context, others)]
            self._owned = owned.pop_all()
        self.simulator, self.num_envs = first.simulator, int(num_envs)
        self.metadata = {**first.metadata, "autoreset_mode": self._mode}
        self.render_mode = first.render_mode
        self.single_action_space = first.action_space
        self.single_observation_space = first.observation_space
        self.action_space = batch_space(first.action_space, self.num_envs)
        self.observation_space = batch_space(first.observation_space, self.num_envs)
        self._ended = np.zeros(self.num_envs, bool)

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[Vector, dict[str, Any]]:
        """Environment k gets `seed + k`. `options` are inputs, but for Gymnasium's `reset_mask`."""
        inputs = dict(options or {})
        chosen = inputs.pop("reset_mask", [True] * self.num_envs)
        if isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            seed = range(seed, seed + self.num_envs)
        seeds = [None] * self.num_envs if seed is None else seed
        if len(seeds) != self.num_envs or len(chosen) != self.num_envs:
            raise PliantError(f"A list of seeds, or reset_mask, must have {self.num_envs} entries.")
        infos: dict[str, Any] = {}
        for k in np.flatnonzero(chosen).tolist():
            _, info = self.envs[k].reset(seed=seeds[k], options=inputs)
            self._ended[k] = False
            infos = self._add_info(infos, info, k)
        return np.array([env.state.observation for env in self.envs], np.float32), infos

    def step(
        self, actions: Vector
    ) -> tuple[Vector, NDArray[Any], NDArray[Any], NDArray[Any], dict[str, Any]]:
        if np.ndim(actions) == 0 or len(actions) != self.num_envs:
            wanted = self.action_space.shape
            raise PliantError(f"actions: wanted the shape {wanted}; got {np.shape(actions)}.")
        resting = self._ended & (self._mode == AutoresetMode.NEXT_STEP)
        going = np.flatnonzero(~resting).tolist()
        taken = step_together([self.envs[k] for k in going], [actions[k] for k in going])
        steps = dict(zip(going, taken, strict=True))
        every = [self._finished(env, steps.get(k)) for k, env in enumerate(self.envs)]
        observations, rewards, terminated, truncated, own_infos = zip(*every, strict=True)
        self._ended = np.logical_or(terminated, truncated)
        infos: dict[str, Any] = {}
        for k, info in enumerate(own_infos):
            infos = self._add_info(infos, info, k)
        ends = np.array(terminated), np.array(truncated)
        return np.array(observations), np.array(rewards), *ends, infos

    def _finished(self, env: Env, step: Transition | None) -> Transition:
        """An environment's step with any reset that is due. One that took no step is due."""
        if step is None:
            observation, info = env.reset()
            return observation, 0.0, False, False, info
        last, reward, terminated, truncated, last_info = step
        if self._mode != AutoresetMode.SAME_STEP or not (terminated or truncated):
            return step
        observation, info = env.reset()
        info = {**info, "final_obs": last, "final_info": last_info}
        return observation, reward, terminated, truncated, info

    def render(self) -> Any:
        """A picture for each environment, or None if there is no `render_mode`."""
        return tuple(env.render() for env in self.envs) if self.render_mode else None

    def close_extras(self, **_: Any) -> None:
        self._owned.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
