"""Runs that PyTorch can differentiate."""

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._simulator import Simulator
from ._trajectory import RunFunction, Trajectory

try:
    import torch
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("pliant.torch needs PyTorch: pip install torch") from error

__all__ = ["simulate"]


def _arrays(tensors: Any) -> list[Any]:
    return [tensor.detach().cpu().double().numpy() for tensor in tensors]


class _Run(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, function: RunFunction, keep: bool, *inputs: Any) -> Any:
        ctx.function = function
        ctx.save_for_backward(*inputs)
        types = [each.dtype for each in inputs] or [torch.get_default_dtype()]
        dtype = functools.reduce(torch.promote_types, types)
        devices = [each.device for each in inputs if each.device.type != "cpu"]
        return tuple(
            torch.tensor(array, dtype=dtype, device=devices[0] if devices else "cpu")
            for array in function.forward(_arrays(inputs), keep)
        )

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, *seeds: Any) -> Any:
        inputs = ctx.saved_tensors
        gradients = ctx.function.backward(_arrays(inputs), _arrays(seeds))
        pairs = zip(gradients, inputs, strict=True)
        return None, None, *(torch.from_numpy(gradient).to(like) for gradient, like in pairs)


def _tensor(value: Any) -> Any:
    if isinstance(value, torch.Tensor):
        return value if value.is_floating_point() else value.double()
    return torch.tensor(np.asarray(value, float))


def simulate(
    simulator: Simulator, /, *, times: ArrayLike | None = None, **inputs: Any
) -> Trajectory[torch.Tensor]:
    """Like `Simulator.simulate`, from tensors to tensors.

    It is read at `times`: by default, at the start and after each of the controller's periods. The
    results have the widest type of the inputs. There are no second derivatives.
    """
    function = RunFunction(simulator, inputs, times)
    tensors = [_tensor(value) for value in inputs.values()]
    keep = torch.is_grad_enabled() and any(tensor.requires_grad for tensor in tensors)
    return function.trajectory(_Run.apply(function, keep, *tensors))
