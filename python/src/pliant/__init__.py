"""Pliant, the differentiable soft-robot simulator, from Python. Deno runs the physics."""

from ._env import Env
from ._episode import Episode, State
from ._errors import PliantError, ServerError, SimulationError
from ._problem import Problem
from ._simulator import Outcome, Simulator
from ._trajectory import Trajectory
from ._vector_env import VectorEnv

__all__ = [
    "Env",
    "Episode",
    "Outcome",
    "PliantError",
    "Problem",
    "ServerError",
    "SimulationError",
    "Simulator",
    "State",
    "Trajectory",
    "VectorEnv",
]
