"""The falling cube of ../cube.ts on a cropped grid, and the loop that answers ../peer.ts."""

import json
import math
import sys
import time
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float32]

DIM, SIDE = int(sys.argv[1]), int(sys.argv[2])
PARTICLES: int = SIDE**DIM
STEPS, DT, DX, SPACING = 60, 1 / 180, 0.2, 0.1
GRAVITY, FLOOR, FRICTION = -10.0, 0.5, 0.5
YOUNG, POISSON = 100.0, 0.3

MU = YOUNG / (2 * (1 + POISSON))
LAMBDA = YOUNG * POISSON / ((1 + POISSON) * (1 - 2 * POISSON))
VOLUME = MASS = SPACING**DIM
K = 4 / DX**2
# Added to the squared sliding speed, so that the direction of sliding is finite at rest.
REST_SPEED_SQUARED = (1e-9 * DX / DT) ** 2
# A lighter node counts as empty: autodiff divides by the square of its mass, which underflows.
LIGHTEST = 1e-10 * MASS
# Autodiff of an SVD is singular at F = I, so 3D rotations come from Newton's iteration.
NEWTON_STEPS = 4

# The grid's first node is MARGIN cells to the side of the cube, and below the floor.
MARGIN = 4
CELLS = math.ceil(SIDE * SPACING / DX)
NODES = (CELLS + 2 * MARGIN + 1, CELLS + 7, CELLS + 2 * MARGIN + 1)[:DIM]
CORNER = (MARGIN * DX, 0.8, MARGIN * DX)[:DIM]


def start() -> tuple[Array, Array]:
    """The first positions and velocities, each [particle][axis]."""
    lattice = np.indices((SIDE,) * DIM).reshape(DIM, -1).T
    positions = np.ascontiguousarray(CORNER + (lattice + 0.5) * SPACING, np.float32)
    velocities = np.zeros_like(positions)
    velocities[:, 1] = -1
    return positions, velocities


class Peer(Protocol):
    """A simulator. Each sweep returns once its result has been read back."""

    device: str

    def forward(self) -> Array:
        """Runs every step, and returns the last positions."""

    def backward(self) -> Array:
        """Returns the gradient of the last mean height with respect to the first velocities."""


def serve(peer: Peer) -> None:
    """Answers each line of input with the JSON of one round, and sleeps in between."""
    for _ in sys.stdin:
        began = time.perf_counter()
        positions = peer.forward()
        turned = time.perf_counter()
        gradient = peer.backward()
        ended = time.perf_counter()
        cells = positions / DX
        if not np.all((cells >= 0.5) & (cells < np.array(NODES) - 1.5)):
            sys.exit("The cube left the cropped grid.")
        answer = {
            "forward": turned - began,
            "backward": ended - turned,
            "height": positions[:, 1].mean(dtype=float),
            "gradient": gradient[:, 1].sum(dtype=float),
            "device": peer.device,
        }
        print(json.dumps(answer, allow_nan=False), flush=True)
