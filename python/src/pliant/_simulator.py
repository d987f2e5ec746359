"""A scene, ready to be run, stepped and differentiated."""

import itertools
import json
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from ._episode import Episode
from ._problem import Problem
from ._server import Array, Server, flat, flat_inputs, to_json

#: The path of a scene file, or what such a file would hold.
Scene = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Outcome:
    """The results of a finished run."""

    #: [particle][axis], at the end.
    positions: Array
    velocities: Array
    #: [step][channel]
    signals: Array
    #: The times of `centres`, `centre_velocities` and `readouts`.
    times: Array
    #: For each part and marker, [time][axis].
    centres: dict[str, Array]
    centre_velocities: dict[str, Array]
    #: For each of the scene's read-outs, [time].
    readouts: dict[str, Array] = field(default_factory=dict)


class Simulator:
    """Opens a scene in a Deno process of its own, which ends with `close` or a `with` block.

    `set` changes fields of the scene, by their paths: `{"material.density": 2}`. The other options
    are those of the command line. Methods take changed inputs as keywords, by the names that
    `inputs()` gives, in any shape.
    """

    def __init__(
        self,
        scene: Scene,
        *,
        set: Mapping[str, object] | None = None,
        backend: Literal["auto", "cpu", "webgpu"] | None = None,
        precision: Literal["f32", "f64"] | None = None,
        threads: int | None = None,
    ) -> None:
        source = {"scene": scene} if isinstance(scene, Mapping) else {"file": scene}
        chosen = {"backend": backend, "precision": precision, "threads": threads}
        options = {name: value for name, value in chosen.items() if value is not None}
        self._server = Server()
        try:
            about = self._server.call("open", **source, set=set, options=options)
            for warning in about["warnings"]:
                warnings.warn(warning, stacklevel=2)
        except BaseException:
            self.close()
            raise
        self._about: dict[str, Any] = about
        self._episodes = itertools.count()
        self._server.device = about["device"]
        self.solver: Literal["mpm", "fem"] = about["solver"]
        self.dim: int = about["dim"]
        self.dt: float = about["dt"]
        self.steps: int = about["steps"]
        #: The substeps in a step, with the scene's own inputs. MPM takes one.
        self.substeps: int = about["substeps"]
        #: The steps for which an action is held.
        self.period: int = about["period"]
        #: Each part's range of particles. With finite elements, that of a cavity is empty.
        self.parts: dict[str, slice] = {
            part["name"]: slice(part["start"], part["start"] + part["count"])
            for part in about["parts"]
        }
        #: With finite elements, the volume of each cavity at rest.
        self.cavities: dict[str, float] = {
            cavity["name"]: float(cavity["volume"]) for cavity in about["cavities"]
        }
        self.markers: list[str] = list(about["markers"])
        self.readouts: list[str] = list(about["readouts"])
        #: "static" if each step is a load level, which ends in equilibrium.
        self.analysis: Literal["dynamic", "static"] = about["analysis"]
        self.channels: list[str] = list(about["channels"])
        #: [particle]: the volume that it stands for.
        self.volumes: Array = np.array(about["volumes"], float)

    @property
    def device(self) -> str:
        """What the scene runs on. With the backend "auto", it becomes the CPU if the GPU fails."""
        return self._server.device

    def inputs(self) -> dict[str, Array]:
        """The scene's own inputs, as flat arrays."""
        return {name: np.array(each, float) for name, each in self._server.call("inputs").items()}

    def simulate(self, *, times: ArrayLike | None = None, **inputs: ArrayLike) -> Outcome:
        """Runs the scene with its own controller. It is read at `times`, or at the end."""
        when = None if times is None else flat("times", times)
        return self._rollout(flat_inputs(inputs), when, keep=False)

    def _rollout(self, inputs: Mapping[str, Array], times: Array | None, keep: bool) -> Outcome:
        reply = self._server.call("rollout", inputs=inputs, times=times, keep=keep)
        for warning in reply["warnings"]:
            warnings.warn(warning, stacklevel=3)
        return Outcome(
            np.array(reply["positions"], float).reshape(-1, self.dim),
            np.array(reply["velocities"], float).reshape(-1, self.dim),
            np.array(reply["signals"], float).reshape(self.steps, len(self.channels)),
            np.array(reply["times"], float),
            {name: np.array(rows, float) for name, rows in reply["centres"].items()},
            {name: np.array(rows, float) for name, rows in reply["centreVelocities"].items()},
            {name: np.array(values, float) for name, values in reply["readouts"].items()},
        )

    def value_and_grad(
        self, objective: object, /, *, wrt: Sequence[str] | None = None, **inputs: ArrayLike
    ) -> tuple[float, dict[str, Array]]:
        """An objective, written as in a scene file, and its gradient for each input in `wrt`.

        By default those are the inputs given, or else all. A gradient has its input's shape.
        """
        changes = flat_inputs(inputs)
        names = [wrt] if isinstance(wrt, str) else list(wrt or inputs) or None
        reply = self._server.call("gradient", objective=objective, inputs=changes, wrt=names)
        return float(reply["value"]), {
            name: np.array(values, float).reshape(np.shape(inputs.get(name, values)))
            for name, values in reply["gradient"].items()
        }

    def problem(self, **section: object) -> Problem:
        """The scene file's `optimize` section, or one given here: `vary=…, minimize=…`."""
        return Problem(self._server, json.loads(to_json(section)) or None)

    def start(self, **inputs: ArrayLike) -> Episode:
        """Begins a run that goes one period at a time. Several may be under way."""
        episode = Episode(self._server, next(self._episodes), self._about)
        episode.reset(**inputs)
        return episode

    def close(self) -> None:
        """Ends the Deno process."""
        self._server.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __deepcopy__(self, _: object) -> Self:
        # Gymnasium copies an environment's arguments. The copies share this one process.
        return self
