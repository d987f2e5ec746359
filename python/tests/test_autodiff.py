"""Gradients inside JAX and PyTorch. A library that is not installed has its tests skipped."""

import subprocess
import sys

import numpy as np
import pytest
from conftest import box

import pliant

TARGETS = np.array([[-0.5, -0.1], [0.0, 0.1], [0.5, -0.1]])
UNSEEN = np.array([[-0.3, 0.0], [0.25, -0.05]])
BEAM = {
    "solver": "fem",
    "dt": 0.02,
    "steps": 4,
    "spacing": 0.1,
    "gravity": [0, -3],
    "material": {"youngsModulus": 100, "density": 1},
    "pinned": [{"type": "plane", "point": [0, 0], "normal": [1, 0]}],
    "parts": {
        "arm": {
            "shape": box([0, 0], [0.3, 0.1]),
            "actuator": {"type": "muscle", "fibre": [1, 0], "strength": 10},
        }
    },
    "markers": {"tip": [0.3, 0.1]},
    "readouts": {"energy": {"type": "strainEnergy"}},
}


@pytest.fixture
def jax():
    jax = pytest.importorskip("jax")
    jax.config.update("jax_enable_x64", True)
    return jax


@pytest.fixture(params=["mpm", "fem"])
def case(request, finger):
    """A simulator in float64, and some inputs in shapes of their own."""
    random = np.random.default_rng(1)
    scene = BEAM if request.param == "fem" else {**finger, "steps": 20}
    with pliant.Simulator(scene, precision="f64") as sim:
        control = 0.1 * random.standard_normal(len(sim.inputs()["control"])).reshape(2, -1)
        yield sim, {"control": control, "gravity": np.array([0.3, -1.0])}


@pytest.fixture
def scheduled(finger):
    """The finger with three pairs of signals, which a network is to choose from the target."""
    scene = {**finger, "steps": 150, "controller": {"type": "schedule", "period": 50}}
    with pliant.Simulator(scene) as sim:
        yield sim


def everything(run):
    tracks = [*run.centres.values(), *run.centre_velocities.values(), *run.readouts.values()]
    return (run.positions[:2], run.velocities[-1], run.signals[-1], *[it[-2:] for it in tracks])


def test_neither_library_is_loaded_with_pliant():
    code = "import pliant, sys; assert not {'jax', 'torch'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_jax_passes_check_grads(jax, case):
    from jax.test_util import check_grads

    from pliant.jax import simulate

    sim, inputs = case
    run = simulate(sim, **inputs)
    plain = sim.simulate(times=run.times, **inputs)
    assert run.times[0] == 0 and run.times[-1] == sim.steps * sim.dt
    assert np.array_equal(run.centres["tip"], plain.centres["tip"])
    for wrap in (lambda f: f, jax.jit):
        f = wrap(lambda inputs: everything(simulate(sim, **inputs)))
        check_grads(f, (inputs,), order=1, modes=["rev"], eps=1e-6, rtol=1e-6, atol=1e-6)


def test_jax_reports_mistakes_as_pliant_does(jax, case):
    from pliant.jax import simulate

    sim, inputs = case
    with pytest.raises(pliant.PliantError, match="inputs.gravity: wanted a flat list of 2"):
        simulate(sim, gravity=[1, 2, 3])
    with pytest.raises(pliant.PliantError, match="The loss's gradient.*finite"):
        jax.grad(lambda g: np.inf * simulate(sim, gravity=g).positions.sum())(inputs["gravity"])


def test_a_network_in_jax_learns_to_reach(jax, scheduled):
    from pliant.jax import simulate

    jnp = jax.numpy

    def miss(weights, target):
        signals = jnp.tanh(jnp.tanh(jnp.append(target, 1) @ weights[0]) @ weights[1])
        tip = simulate(scheduled, control=signals).centres["tip"][-1]
        return jnp.sum((tip - target) ** 2)

    def loss(weights, targets):
        return jnp.mean(jax.vmap(miss, (None, 0))(weights, targets))

    weights = [np.random.default_rng(1).standard_normal((3, 16)), np.zeros((16, 6))]
    before = loss(weights, UNSEEN)
    slope = jax.jit(jax.grad(loss))
    for _ in range(40):
        weights = jax.tree.map(lambda w, g: w - 0.08 * g, weights, slope(weights, TARGETS))
    assert loss(weights, UNSEEN) < 0.05 * before


def test_torch_passes_gradcheck(case):
    torch = pytest.importorskip("torch")
    from pliant.torch import simulate

    sim, inputs = case
    tensors = [torch.tensor(each, requires_grad=True) for each in inputs.values()]

    def f(control, gravity):
        return everything(simulate(sim, control=control, gravity=gravity))

    assert torch.autograd.gradcheck(f, tensors, atol=1e-7, rtol=1e-6)
    assert simulate(sim, gravity=torch.zeros(2)).positions.dtype == torch.float32


def test_a_network_in_torch_learns_to_reach(scheduled):
    torch = pytest.importorskip("torch")
    from pliant.torch import simulate

    torch.manual_seed(1)
    nn = torch.nn
    network = nn.Sequential(nn.Linear(2, 16), nn.Tanh(), nn.Linear(16, 6), nn.Tanh())

    def loss(targets):
        targets = torch.tensor(targets, dtype=torch.float32)
        tips = [simulate(scheduled, control=network(it)).centres["tip"][-1] for it in targets]
        return (torch.stack(tips) - targets).square().sum(1).mean()

    before = loss(UNSEEN).item()
    adam = torch.optim.Adam(network.parameters(), lr=0.02)
    for _ in range(60):
        adam.zero_grad()
        loss(TARGETS).backward()
        adam.step()
    assert loss(UNSEEN).item() < 0.05 * before
