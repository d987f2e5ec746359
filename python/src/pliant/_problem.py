"""A problem of control, identification or design, in the form that SciPy takes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._server import Array, Server, flat


class Problem:
    """Made by `Simulator.problem`. A point `x` is scaled to be near 1 in size, and holds stiffness
    and density as logarithms: `inputs(x)` gives what it stands for."""

    def __init__(self, server: Server, section: Mapping[str, object] | None) -> None:
        self._server, self._section = server, section
        self._latest: tuple[bytes, Any] | None = None
        about = server.call("problem", optimize=section)
        #: The point that stands for the scene as it is.
        self.x0: Array = np.array(about["start"], float)
        #: (low, high) for each number, with None for no bound.
        self.bounds: list[tuple[float | None, float | None]] = list(
            zip(about["lower"], about["upper"], strict=True)
        )
        #: `subjectTo`, as the `constraints` of `scipy.optimize.minimize`.
        self.constraints: list[dict[str, Any]] = [
            {
                "type": "ineq",
                "fun": lambda x, i=i: -self._evaluate(x, i)[0],
                "jac": lambda x, i=i: -self._evaluate(x, i)[1],
            }
            for i in range(1, 1 + about["constraints"])
        ]

    def value_and_grad(self, x: ArrayLike) -> tuple[float, Array]:
        """The loss and its gradient. What is to be maximised is negated."""
        return self._evaluate(x, 0)

    def inputs(self, x: ArrayLike) -> dict[str, Array]:
        """The inputs that a point stands for, ready for `Simulator.simulate`."""
        inputs = self._server.call("decode", optimize=self._section, x=flat("x", x))
        return {name: np.array(values, float) for name, values in inputs.items()}

    def _evaluate(self, x: ArrayLike, index: int) -> tuple[float, Array]:
        point = flat("x", x)
        # A solver asks for the loss and each constraint at the same point, which is one run.
        if self._latest is None or self._latest[0] != point.tobytes():
            reply = self._server.call("evaluate", optimize=self._section, x=point)
            self._latest = point.tobytes(), reply
        reply = self._latest[1]
        return float(reply["values"][index]), np.array(reply["gradients"][index], float)
