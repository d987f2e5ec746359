"""Runs that JAX can differentiate, compile and map."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._simulator import Simulator
from ._trajectory import RunFunction, Trajectory

try:
    import jax
    import jax.numpy as jnp
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("pliant.jax needs JAX: pip install jax") from error

__all__ = ["simulate"]


def _call(work: Callable[..., Sequence[Any]], like: Sequence[Any], *arguments: Any) -> Any:
    """Calls NumPy code, whose results get the shapes and types of `like`."""

    def typed(*values: Any) -> list[Any]:
        results = zip(work(*values), like, strict=True)
        return [np.asarray(result, each.dtype) for result, each in results]

    if any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(arguments)):
        return jax.pure_callback(typed, list(like), *arguments, vmap_method="sequential")
    # A callback would wrap Pliant's errors in one of JAX's own.
    return [jnp.asarray(result) for result in typed(*arguments)]


def simulate(
    simulator: Simulator, /, *, times: ArrayLike | None = None, **inputs: Any
) -> Trajectory[jax.Array]:
    """Like `Simulator.simulate`, from JAX's arrays to JAX's arrays.

    It is read at `times`: by default, at the start and after each of the controller's periods. It
    works under `grad`, `jit` and `vmap`. There is no forward mode, and no second derivative.
    """
    function = RunFunction(simulator, inputs, times)
    arrays = [jnp.asarray(value, float) for value in inputs.values()]
    dtype = jnp.result_type(float)
    outputs = [np.empty(shape, dtype) for shape in function.shapes]
    gradients = [np.empty(array.shape, dtype) for array in arrays]

    @jax.custom_vjp
    def run(values: list[Any]) -> Any:
        return _call(lambda values: function.forward(values, keep=False), outputs, values)

    def forward(values: list[Any]) -> Any:
        return _call(lambda values: function.forward(values, keep=True), outputs, values), values

    def backward(values: list[Any], seeds: list[Any]) -> Any:
        return (_call(function.backward, gradients, values, seeds),)

    run.defvjp(forward, backward)
    return function.trajectory(run(arrays))
