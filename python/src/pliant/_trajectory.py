"""A run as a function from arrays to arrays, with its gradient, for PyTorch and JAX to wrap."""

from collections.abc import Iterable, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ._errors import PliantError
from ._server import Array, flat, flat_inputs
from ._simulator import Simulator

Tensor = TypeVar("Tensor")


class Trajectory(NamedTuple, Generic[Tensor]):
    """What `Outcome` holds, as tensors that gradients flow through."""

    #: [particle][axis], at the end.
    positions: Tensor
    velocities: Tensor
    #: [step][channel]
    signals: Tensor
    #: The times of `centres`, `centre_velocities` and `readouts`. They have no gradient.
    times: Array
    #: For each part and marker, [time][axis].
    centres: dict[str, Tensor]
    centre_velocities: dict[str, Tensor]
    #: For each of the scene's read-outs, [time].
    readouts: dict[str, Tensor]


class RunFunction:
    """Maps the inputs in `names` to six arrays, whose `shapes` are known before any run."""

    def __init__(self, simulator: Simulator, names: Iterable[str], times: ArrayLike | None) -> None:
        if not isinstance(simulator, Simulator):
            raise PliantError(f"Wanted a pliant.Simulator; got {simulator!r:.60}.")
        self._simulator, self.names = simulator, list(names)
        steps = np.append(np.arange(0, simulator.steps, simulator.period), simulator.steps)
        self._times = steps * simulator.dt if times is None else flat("times", times)
        self._tracks = [*simulator.parts, *simulator.markers]
        particles = (len(simulator.volumes), simulator.dim)
        tracks = (len(self._tracks), len(self._times), simulator.dim)
        signals = (simulator.steps, len(simulator.channels))
        readouts = (len(simulator.readouts), len(self._times))
        self.shapes = (particles, particles, signals, tracks, tracks, readouts)

    def forward(self, values: Sequence[Any], keep: bool) -> list[Array]:
        """With `keep`, the run's history stays for a gradient, until the next such run."""
        run = self._simulator._rollout(self._inputs(values), self._times, keep)
        arrays: list[Any] = [
            run.positions,
            run.velocities,
            run.signals,
            [run.centres[name] for name in self._tracks],
            [run.centre_velocities[name] for name in self._tracks],
            [run.readouts[name] for name in self._simulator.readouts],
        ]
        return [np.reshape(each, shape) for each, shape in zip(arrays, self.shapes, strict=True)]

    def backward(self, values: Sequence[Any], seeds: Sequence[Any]) -> list[Array]:
        """Each input's gradient in its own shape, from those of the six arrays."""
        positions, velocities, signals, centres, centre_velocities, readouts = (
            flat("The loss's gradient", seed).reshape(shape)
            for seed, shape in zip(seeds, self.shapes, strict=True)
        )
        given = {
            **_nonzero(["positions", "velocities"], [positions.ravel(), velocities.ravel()]),
            **_nonzero(["signals"], [signals.ravel()]),
            "centres": _nonzero(self._tracks, centres),
            "centreVelocities": _nonzero(self._tracks, centre_velocities),
            "readouts": _nonzero(self._simulator.readouts, readouts),
        }
        reply = self._simulator._server.call(
            "pullback", inputs=self._inputs(values), times=self._times, seeds=given, wrt=self.names
        )
        return [
            np.array(reply[name], float).reshape(np.shape(value))
            for name, value in zip(self.names, values, strict=True)
        ]

    def trajectory(self, tensors: Sequence[Any]) -> Trajectory[Any]:
        """Names the six arrays, and their rows."""
        positions, velocities, signals, centres, centre_velocities, readouts = tensors
        return Trajectory(
            positions,
            velocities,
            signals,
            self._times,
            dict(zip(self._tracks, centres, strict=True)),
            dict(zip(self._tracks, centre_velocities, strict=True)),
            dict(zip(self._simulator.readouts, readouts, strict=True)),
        )

    def _inputs(self, values: Sequence[Any]) -> dict[str, Array]:
        return flat_inputs(dict(zip(self.names, values, strict=True)))


def _nonzero(names: Iterable[str], arrays: Iterable[Array]) -> dict[str, Array]:
    return {name: array for name, array in zip(names, arrays, strict=True) if array.any()}
