"""A run that is driven one controller period at a time."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import PliantError, SimulationError
from ._server import Array, Server, flat, flat_inputs


@dataclass(frozen=True, eq=False)
class State:
    """An episode at one moment."""

    time: float
    #: Whether the scene's duration has passed.
    done: bool
    #: What a feedback controller sees: the target, each part's centre and velocity, the clock.
    observation: Array
    target: Array
    _names: Mapping[str, int] = field(repr=False)
    #: [part, then marker][centre or velocity][axis]
    _readings: Array = field(repr=False)
    #: The value of each of the scene's read-outs.
    readouts: Mapping[str, float] = field(default_factory=dict)

    def _read(self, name: str, row: int) -> Array:
        if name not in self._names:
            raise PliantError(f"No part or marker is named {name!r}. Use one of {[*self._names]}.")
        return np.array(self._readings[self._names[name], row])

    def centre(self, name: str) -> Array:
        """A part's centre of mass, the centre of a cavity's walls, or a marker's position."""
        return self._read(name, 0)

    def velocity(self, name: str) -> Array:
        """The velocity of a part's centre of mass, or of a marker."""
        return self._read(name, 1)


class Episode:
    """Made by `Simulator.start`. Its actions take the place of the scene's controller."""

    #: The latest state.
    state: State

    def __init__(self, server: Server, number: int, about: Mapping[str, Any]) -> None:
        self._server, self._number = server, number
        self._dim: int = about["dim"]
        self._sensors: int = self._dim * (1 + 2 * len(about["parts"]))
        names = [part["name"] for part in about["parts"]] + about["markers"]
        self._names = {name: index for index, name in enumerate(names)}

    def reset(self, **inputs: ArrayLike) -> State:
        """Goes back to time 0, with the given inputs in place of the scene's own."""
        return self._ask("reset", inputs=flat_inputs(inputs))

    def step(self, action: ArrayLike) -> State:
        """Holds one signal for each channel for one period."""
        return self._ask("step", action=flat("action", action))

    def render(self, size: int | None = None) -> NDArray[np.uint8]:
        """A picture of the latest state, as [row][column][red, green, blue].

        Its longer side has `size` pixels, by default 480. All of a scene's pictures have one shape.
        """
        reply = self._server.call("render", episode=self._number, size=size)
        pixels = np.frombuffer(base64.b64decode(reply["rgb"]), np.uint8)
        return pixels.reshape(reply["height"], reply["width"], 3).copy()

    def close(self) -> None:
        """Frees the episode's memory. Closing the simulator does so too."""
        self._server.call("end", episode=self._number)

    def _ask(self, op: str, **fields: object) -> State:
        return self._take(self._server.call(op, episode=self._number, **fields))

    def _take(self, reply: Any) -> State:
        seen, dim = reply["observation"], self._dim
        readings = np.array(seen[dim : self._sensors] + reply["markers"], float).reshape(-1, 2, dim)
        observation, target = np.array(seen, float), np.array(seen[:dim], float)
        readouts = {name: float(value) for name, value in reply["readouts"].items()}
        self.state = State(
            reply["time"], reply["done"], observation, target, self._names, readings, readouts
        )
        return self.state


def step_all(
    episodes: Sequence[Episode], actions: Sequence[Array]
) -> list[State | SimulationError]:
    """Steps episodes of one simulator in one request. Each gives its state, or why its run failed."""
    if not episodes:
        return []
    numbers = [episode._number for episode in episodes]
    replies = episodes[0]._server.call("stepAll", episodes=numbers, actions=actions)
    return [
        SimulationError(reply["failure"]) if "failure" in reply else episode._take(reply)
        for episode, reply in zip(episodes, replies, strict=True)
    ]
