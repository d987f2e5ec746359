"""The falling cube in Warp, with its autodiff. Warp runs a CPU kernel on one thread.

Usage: warp_cube.py DIM SIDE. Every step keeps its own particles and its own grid, so the backward
sweep runs no forward kernel again. Launches are recorded once, which spares Python's overhead.
"""

import itertools
import math
from typing import Any

import cube
import numpy as np
import warp as wp
from cube import (
    DIM,
    DT,
    DX,
    FLOOR,
    FRICTION,
    GRAVITY,
    LAMBDA,
    LIGHTEST,
    MASS,
    MU,
    NEWTON_STEPS,
    NODES,
    PARTICLES,
    REST_SPEED_SQUARED,
    STEPS,
    VOLUME,
    Array,
    K,
)

wp.config.log_level = wp.LOG_WARNING
wp.set_module_options({"fast_math": True, "optimization_level": 3, "max_unroll": 27})
wp.set_device("cpu")

Vector: Any = {2: wp.vec2, 3: wp.vec3}[DIM]
Matrix: Any = {2: wp.mat22, 3: wp.mat33}[DIM]
Scalars: Any = wp.array(dtype=float)
Vectors: Any = wp.array(dtype=Vector)
Matrices: Any = wp.array(dtype=Matrix)

# Nodes lie in one flat array.
STRIDES = [math.prod(NODES[axis + 1 :]) for axis in range(DIM)]
OFFSETS = list(itertools.product(range(3), repeat=DIM))
JUMPS = [int(np.dot(offset, STRIDES)) for offset in OFFSETS]
UP = Vector(*(0.0, 1.0, 0.0)[:DIM])


@wp.func
def rotation(f: Matrix) -> Matrix:
    if wp.static(DIM == 2):
        turn = wp.normalize(wp.vec2(f[0, 0] + f[1, 1], f[1, 0] - f[0, 1]))
        return wp.mat22(turn[0], -turn[1], turn[1], turn[0])
    else:
        r = f
        for _ in range(NEWTON_STEPS):
            r = 0.5 * (r + wp.transpose(wp.inverse(r)))
        return r


@wp.func
def spline(position: Vector) -> tuple[int, Vector, Vector, Vector, Vector]:
    """A particle's first node, its distance from it in cells, and each offset's weights."""
    base = 0
    corner = Vector()
    for axis in range(DIM):
        cell = int(position[axis] * (1.0 / DX) - 0.5)
        base += cell * wp.static(STRIDES[axis])
        corner[axis] = float(cell)
    r = position * (1.0 / DX) - corner
    a, b, c = Vector(1.5) - r, r - Vector(1.0), r - Vector(0.5)
    return base, r, 0.5 * wp.cw_mul(a, a), Vector(0.75) - wp.cw_mul(b, b), 0.5 * wp.cw_mul(c, c)


@wp.kernel
def particles_to_grid(
    x: Vectors, v: Vectors, C: Matrices, F: Matrices, momentum: Vectors, mass: Scalars
) -> None:
    p = wp.tid()
    base, r, w0, w1, w2 = spline(x[p])
    w = wp.matrix_from_rows(w0, w1, w2)
    f = F[p]
    j = wp.determinant(f)
    stress = 2.0 * MU * (f - rotation(f)) * wp.transpose(f)
    stress += wp.diag(Vector(LAMBDA * (j - 1.0) * j))
    affine = (-K * DT * VOLUME * DX) * stress + (MASS * DX) * C[p]
    first = MASS * v[p] - affine * r
    for k in range(wp.static(3**DIM)):
        weight = w[wp.static(OFFSETS[k][0]), 0] * w[wp.static(OFFSETS[k][1]), 1]
        if wp.static(DIM == 3):
            weight *= w[wp.static(OFFSETS[k][-1]), 2]
        node = base + wp.static(JUMPS[k])
        wp.atomic_add(momentum, node, weight * (first + affine * wp.static(Vector(*OFFSETS[k]))))
        wp.atomic_add(mass, node, weight * MASS)


@wp.kernel
def update_grid(momentum: Vectors, mass: Scalars, velocity: Vectors) -> None:
    i = wp.tid()
    u = Vector()
    if mass[i] > LIGHTEST:
        u = momentum[i] / mass[i] + DT * GRAVITY * UP
        if float(i // wp.static(STRIDES[1]) % wp.static(NODES[1])) * DX <= FLOOR:
            tangent = u - u[1] * UP
            speed = wp.sqrt(wp.length_sq(tangent) + REST_SPEED_SQUARED)
            kept = wp.max(speed + FRICTION * wp.min(u[1], 0.0), 0.0)
            u = kept / speed * tangent + wp.max(u[1], 0.0) * UP
    velocity[i] = u


@wp.kernel
def grid_to_particles(
    x: Vectors,
    F: Matrices,
    node_velocity: Vectors,
    next_x: Vectors,
    next_v: Vectors,
    next_C: Matrices,
    next_F: Matrices,
) -> None:
    p = wp.tid()
    base, r, w0, w1, w2 = spline(x[p])
    w = wp.matrix_from_rows(w0, w1, w2)
    velocity = Vector()
    moment = Matrix()
    for k in range(wp.static(3**DIM)):
        weight = w[wp.static(OFFSETS[k][0]), 0] * w[wp.static(OFFSETS[k][1]), 1]
        if wp.static(DIM == 3):
            weight *= w[wp.static(OFFSETS[k][-1]), 2]
        share = weight * node_velocity[base + wp.static(JUMPS[k])]
        velocity = velocity + share
        moment = moment + wp.outer(share, wp.static(Vector(*OFFSETS[k])))
    affine = (K * DX) * (moment - wp.outer(velocity, r))
    next_x[p] = x[p] + DT * velocity
    next_v[p] = velocity
    next_C[p] = affine
    next_F[p] = F[p] + DT * affine * F[p]


def history(dtype: Any, steps: int, length: int) -> Any:
    return wp.zeros((steps, length), dtype=dtype, requires_grad=True)


class Cube:
    device = f"Warp {wp.__version__}, threads: 1"

    def __init__(self) -> None:
        nodes = math.prod(NODES)
        x, v, C, F = (history(t, STEPS + 1, PARTICLES) for t in (Vector, Vector, Matrix, Matrix))
        momentum, mass, velocity = (history(t, STEPS, nodes) for t in (Vector, float, Vector))
        self.x, self.v, self.sums = x, v, (momentum, mass)
        self.arrays = (x, v, C, F, momentum, mass, velocity)
        x.numpy()[0], v.numpy()[0] = cube.start()
        F.numpy()[0] = np.eye(DIM)

        self.forwards, self.backwards = [], []
        for s in range(STEPS):
            after = [array[s + 1] for array in (x, v, C, F)]
            for kernel, threads, inputs in (
                (particles_to_grid, PARTICLES, [x[s], v[s], C[s], F[s], momentum[s], mass[s]]),
                (update_grid, nodes, [momentum[s], mass[s], velocity[s]]),
                (grid_to_particles, PARTICLES, [x[s], F[s], velocity[s], *after]),
            ):
                adjoint = {"adjoint": True, "adj_inputs": [array.grad for array in inputs]}
                self.forwards.append(wp.launch(kernel, threads, inputs, record_cmd=True))
                self.backwards.append(
                    wp.launch(kernel, threads, inputs, record_cmd=True, **adjoint)
                )

    def forward(self) -> Array:
        for array in self.sums:
            array.zero_()
        for launch in self.forwards:
            launch.launch()
        return np.array(self.x.numpy()[STEPS])

    def backward(self) -> Array:
        for array in self.arrays:
            array.grad.zero_()
        self.x.grad.numpy()[STEPS, :, 1] = 1 / PARTICLES
        for launch in reversed(self.backwards):
            launch.launch()
        return np.array(self.v.grad.numpy()[0])


cube.serve(Cube())
