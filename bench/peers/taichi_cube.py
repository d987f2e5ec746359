"""The falling cube in Taichi, with its autodiff.

Usage: taichi_cube.py DIM SIDE cpu|vulkan THREADS. Every step keeps its own particles and its own
grid, so the backward sweep runs no forward kernel again.
"""

import sys
from typing import Any

import cube
import taichi as ti
from cube import DIM, DT, DX, MASS, NODES, PARTICLES, STEPS, Array, K

ARCH, THREADS = sys.argv[3], int(sys.argv[4])
ti.init(
    arch=getattr(ti, ARCH),
    enable_fallback=False,
    default_fp=ti.f32,
    fast_math=True,
    cpu_max_num_threads=THREADS,
    # Autodiff of whole matrices takes many minutes to compile in 3D.
    force_scalarize_matrix=True,
)

Vector: Any = ti.types.vector(DIM, ti.f32)
Matrix: Any = ti.types.matrix(DIM, DIM, ti.f32)
Node: Any = ti.types.vector(DIM, ti.i32)
Weights: Any = ti.types.matrix(3, DIM, ti.f32)
Vectors: Any = ti.types.ndarray(Vector, 1)
Template: Any = ti.template()

# The stencil's nodes along z.
DEPTH = 3 if DIM == 3 else 1
UP = ti.Vector([0.0, 1.0, 0.0][:DIM])


def history(field: Any, *shape: int) -> Any:
    """Places a field, and its gradient, each in a buffer of its own."""
    for placed in (field, field.grad):
        builder = ti.FieldsBuilder()
        builder.dense(ti.axes(*range(len(shape))), shape).place(placed)
        builder.finalize()
    return field


x, v = (
    history(ti.Vector.field(DIM, ti.f32, needs_grad=True), STEPS + 1, PARTICLES) for _ in range(2)
)
# G is the matrix that a particle scatters: its stress and its affine momentum.
C, F, G = (
    history(ti.Matrix.field(DIM, DIM, ti.f32, needs_grad=True), STEPS + 1, PARTICLES)
    for _ in range(3)
)
node_mass = history(ti.field(ti.f32, needs_grad=True), STEPS, *NODES)
node_momentum, node_velocity = (
    history(ti.Vector.field(DIM, ti.f32, needs_grad=True), STEPS, *NODES) for _ in range(2)
)


@ti.func
def cofactor(a: Matrix) -> Matrix:
    if ti.static(DIM == 2):
        return ti.Matrix([[a[1, 1], -a[1, 0]], [-a[0, 1], a[0, 0]]])
    else:
        r, s, t = a[0, :], a[1, :], a[2, :]
        return ti.Matrix.rows([s.cross(t), t.cross(r), r.cross(s)])


@ti.func
def rotation(f: Matrix) -> Matrix:
    r = f
    if ti.static(DIM == 2):
        r = f + cofactor(f)
        r *= ti.rsqrt(r.determinant())
    else:
        for _ in ti.static(range(cube.NEWTON_STEPS)):
            r = 0.5 * r + (0.5 / r.determinant()) * cofactor(r)
    return r


@ti.func
def spline(position: Vector) -> tuple[Node, Vector, Weights]:
    """A particle's first node, its distance from it in cells, and its weights, [offset][axis]."""
    base = ti.cast(position * (1 / DX) - 0.5, ti.i32)
    r = position * (1 / DX) - ti.cast(base, ti.f32)
    a, b, c = 1.5 - r, r - 1, r - 0.5
    return base, r, ti.Matrix.rows([0.5 * a * a, 0.75 - b * b, 0.5 * c * c])


@ti.func
def depth_weight(w: Template, k: Template) -> ti.f32:
    return w[k, 2] if ti.static(DIM == 3) else 1.0


@ti.kernel
def find_affine(s: ti.i32):
    for p in range(PARTICLES):
        f = F[s, p]
        j = f.determinant()
        stress = 2 * cube.MU * (f - rotation(f)) @ f.transpose()
        stress += cube.LAMBDA * (j - 1) * j * ti.Matrix.identity(ti.f32, DIM)
        G[s, p] = (-K * DT * cube.VOLUME * DX) * stress + (MASS * DX) * C[s, p]


@ti.kernel
def particles_to_grid(s: ti.i32):
    for p in range(PARTICLES):
        base, r, w = spline(x[s, p])
        g = G[s, p]
        first = MASS * v[s, p] - g @ r
        along_x, along_y, along_z = g[:, 0], g[:, 1], g[:, DIM - 1]
        for i in ti.static(range(3)):
            plane = first + i * along_x
            for j in ti.static(range(3)):
                row, across = plane + j * along_y, w[i, 0] * w[j, 1]
                for k in ti.static(range(DEPTH)):
                    weight = across * depth_weight(w, k)
                    node = base + ti.Vector([i, j, k][:DIM])
                    node_momentum[s, node] += weight * (row + k * along_z)
                    node_mass[s, node] += weight * MASS


@ti.kernel
def update_grid(s: ti.i32):
    for i in ti.grouped(ti.ndrange(*NODES)):
        mass = node_mass[s, i]
        u = node_momentum[s, i] * (1 / ti.max(mass, cube.LIGHTEST))
        u += DT * cube.GRAVITY * UP
        rise = u.dot(UP)
        tangent = u - rise * UP
        speed = ti.sqrt(tangent.norm_sqr() + cube.REST_SPEED_SQUARED)
        kept = ti.max(speed + cube.FRICTION * ti.min(rise, 0.0), 0.0)
        slid = kept / speed * tangent + ti.max(rise, 0.0) * UP
        node_velocity[s, i] = ti.select(i.y * DX <= cube.FLOOR, slid, u)


@ti.kernel
def grid_to_particles(s: ti.i32):
    for p in range(PARTICLES):
        position = x[s, p]
        base, r, w = spline(position)
        zero = ti.Vector.zero(ti.f32, DIM)
        velocity, along_x, along_y, along_z = zero, zero, zero, zero
        for i, j in ti.static(ti.ndrange(3, 3)):
            row, row_moment = zero, zero
            for k in ti.static(range(DEPTH)):
                share = depth_weight(w, k) * node_velocity[s, base + ti.Vector([i, j, k][:DIM])]
                row += share
                if ti.static(k):
                    row_moment += k * share
            across = w[i, 0] * w[j, 1]
            share = across * row
            velocity += share
            if ti.static(i):
                along_x += i * share
            if ti.static(j):
                along_y += j * share
            along_z += across * row_moment
        moment = ti.Matrix.cols([along_x, along_y, along_z][:DIM])
        affine = (K * DX) * (moment - velocity.outer_product(r))
        f = F[s, p]
        x[s + 1, p] = position + DT * velocity
        v[s + 1, p] = velocity
        C[s + 1, p] = affine
        F[s + 1, p] = f + DT * affine @ f


@ti.kernel
def load(positions: Vectors, velocities: Vectors):
    for p in range(PARTICLES):
        x[0, p] = positions[p]
        v[0, p] = velocities[p]
        F[0, p] = ti.Matrix.identity(ti.f32, DIM)


@ti.kernel
def seed():
    for p in range(PARTICLES):
        x.grad[STEPS, p].y = 1 / PARTICLES


@ti.kernel
def read(field: Template, s: ti.i32, into: Vectors):
    for p in range(PARTICLES):
        into[p] = field[s, p]


KERNELS = (find_affine, particles_to_grid, update_grid, grid_to_particles)


class Cube:
    device = f"Taichi {'.'.join(map(str, ti.__version__))}, " + (
        f"threads: {THREADS}" if ARCH == "cpu" else ARCH
    )

    def __init__(self) -> None:
        self.positions, self.velocities = cube.start()
        self.result = self.positions.copy()

    def forward(self) -> Array:
        load(self.positions, self.velocities)
        node_mass.fill(0)
        node_momentum.fill(0)
        for s in range(STEPS):
            for kernel in KERNELS:
                kernel(s)
        read(x, STEPS, self.result)
        return self.result.copy()

    def backward(self) -> Array:
        for field in (x, v, C, F, G, node_mass, node_momentum, node_velocity):
            field.grad.fill(0)
        seed()
        for s in reversed(range(STEPS)):
            for kernel in reversed(KERNELS):
                kernel.grad(s)
        read(v.grad, 0, self.result)
        return self.result.copy()


cube.serve(Cube())
