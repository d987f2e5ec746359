"""Any scene as a Gymnasium environment."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._episode import State, step_all
from ._errors import PliantError, ServerError, SimulationError
from ._server import Array, flat
from ._simulator import Scene, Simulator

Vector = NDArray[np.float32]
Transition = tuple[Vector, float, bool, bool, dict[str, Any]]
ID = "pliant/Scene-v0"


class Env(gymnasium.Env[Vector, Vector]):
    """A step holds one signal for each channel for one controller period, and observes what a
    feedback controller would. An episode is truncated at the scene's duration.

    The reward is the mean velocity of `part` (a part or marker; by default, the whole robot) toward
    `goal` (by default, the target; if there is none, along the first axis). `reward(before,
    action, after)` replaces it. `sample(generator)` draws the inputs of each episode, and the
    `options` of `reset` are inputs too.

    A run that blows up or leaves MPM's grid is terminated, with Pliant's message as
    `info["failure"]`. It repeats the last observation, and earns `failure_reward`: by default, it
    loses whatever the episode had gained.

    With `render_mode="rgb_array"`, `render()` draws the latest state.

    `scene` may be a `Simulator`, which environments then share. Other keywords go to `Simulator`.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 25}  # noqa: RUF012 (Gymnasium's own)

    def __init__(
        self,
        scene: Scene | Simulator,
        *,
        part: str | None = None,
        goal: ArrayLike | None = None,
        reward: Callable[[State, Array, State], float] | None = None,
        sample: Callable[[np.random.Generator], Mapping[str, ArrayLike]] | None = None,
        failure_reward: float | None = None,
        render_mode: str | None = None,
        **options: Any,
    ) -> None:
        if render_mode not in (None, "rgb_array"):
            raise PliantError(f"render_mode: wanted 'rgb_array' or None; got {render_mode!r}.")
        self.render_mode = render_mode
        if isinstance(scene, Simulator) and options:
            raise PliantError(f"Give {', '.join(options)} to the Simulator, not to the Env.")
        own = {"part": part, "goal": goal, "reward": reward, "sample": sample}
        arguments = {"scene": scene, **own, "failure_reward": failure_reward, **options}
        if render_mode:
            arguments["render_mode"] = render_mode
        self.spec = dataclasses.replace(gymnasium.spec(ID), kwargs=arguments)
        self._part, self._sample, self._failure_reward = part, sample, failure_reward
        self._reward = reward or self._approach
        self._goal = None if goal is None else flat("goal", goal)
        self._gained, self._running = 0.0, False

        with contextlib.ExitStack() as owned:
            if not isinstance(scene, Simulator):
                # The CPU repeats a run bit for bit, and needs no read-back at each step.
                scene = owned.enter_context(Simulator(scene, **{"backend": "cpu", **options}))
            self.simulator = scene
            self._episode = owned.enter_context(contextlib.closing(scene.start()))
            if part is not None:
                self._episode.state.centre(part)
            if self._goal is not None and len(self._goal) != scene.dim:
                raise PliantError(f"goal: wanted {scene.dim} numbers; got {len(self._goal)}.")
            self._own_mass = scene.inputs()["mass"]
            self._owned = owned.pop_all()

        lowest = np.array(scene._about["lowestSignals"], np.float32)
        self.action_space = gymnasium.spaces.Box(lowest, np.ones_like(lowest))
        most = float(np.finfo(np.float32).max)
        self.observation_space = gymnasium.spaces.Box(-most, most, self.state.observation.shape)

    @property
    def state(self) -> State:
        """The latest state, in float64."""
        return self._episode.state

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Vector, dict[str, Any]]:
        super().reset(seed=seed)
        inputs = {**(self._sample(self.np_random) if self._sample else {}), **(options or {})}
        self._running = False
        state = self._episode.reset(**inputs)
        self._gained, self._running = 0.0, True
        self._aims = self.simulator._about["hasTarget"] or "target" in inputs
        mass = flat("mass", inputs["mass"]) if "mass" in inputs else self._own_mass
        self._shares = {
            name: mass[at].sum() / mass.sum() for name, at in self.simulator.parts.items()
        }
        return state.observation.astype(np.float32), {"time": state.time}

    def step(self, action: Vector) -> Transition:
        return step_together([self], [action])[0]

    def _transition(
        self, before: State, signals: Array, after: State | SimulationError
    ) -> Transition:
        if isinstance(after, SimulationError):
            self._running = False
            lost = -max(self._gained, 0.0) if self._failure_reward is None else self._failure_reward
            info = {"time": before.time, "failure": str(after)}
            return before.observation.astype(np.float32), float(lost), True, False, info
        self._running = not after.done
        reward = float(self._reward(before, signals, after))
        if not math.isfinite(reward):
            raise PliantError(f"A reward must be a finite number; this one was {reward}.")
        self._gained += reward
        return after.observation.astype(np.float32), reward, False, after.done, {"time": after.time}

    def render(self) -> Any:
        """A picture as `Episode.render` gives it, or None if there is no `render_mode`."""
        return self._episode.render() if self.render_mode else None

    def close(self) -> None:
        # An episode whose process has ended has nothing left to free.
        with contextlib.suppress(ServerError):
            self._owned.close()

    def _approach(self, before: State, _: Array, after: State) -> float:
        return (self._remaining(before) - self._remaining(after)) / (after.time - before.time)

    def _remaining(self, state: State) -> float:
        shares = self._shares if self._part is None else {self._part: 1.0}
        centre = np.add.reduce([share * state.centre(name) for name, share in shares.items()])
        if self._goal is None and not self._aims:
            return -float(centre[0])
        return math.dist(centre, state.target if self._goal is None else self._goal)


def step_together(envs: Sequence[Env], actions: Sequence[ArrayLike]) -> list[Transition]:
    """Steps environments that share a simulator, in one request."""
    if not all(env._running for env in envs):
        raise gymnasium.error.ResetNeeded("No episode is under way. Call reset() first.")
    befores = [env.state for env in envs]
    signals = [flat("action", action) for action in actions]
    afters = step_all([env._episode for env in envs], signals)
    steps = zip(envs, befores, signals, afters, strict=True)
    return [env._transition(before, own, after) for env, before, own, after in steps]


gymnasium.register(ID, entry_point="pliant:Env", vector_entry_point="pliant:VectorEnv")
