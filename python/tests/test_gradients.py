from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize

import pliant

MISS = {"type": "distanceTo", "part": "tip"}


def test_scipy_recovers_the_billiards_density():
    with pliant.Simulator(Path(__file__).with_name("billiards.json"), threads=1) as sim:
        problem = sim.problem()
        found = minimize(
            problem.value_and_grad, problem.x0, jac=True, bounds=problem.bounds, tol=1e-5
        )
        density = problem.inputs(found.x)["mass"] / sim.volumes
    assert density[sim.parts["A"]] == pytest.approx(2.26, rel=2e-3)


def test_scipy_maximises_within_a_constraint(finger):
    travel = {"type": "travel", "part": "tip", "direction": [1, 0]}
    with pliant.Simulator(finger, set={"controller": {"type": "schedule"}}, threads=1) as sim:
        problem = sim.problem(
            vary={"type": "control", "knots": 1},
            maximize=travel,
            subjectTo={"type": "actuationCost", "atMost": 0.1},
        )
        found = minimize(
            problem.value_and_grad,
            problem.x0,
            jac=True,
            bounds=problem.bounds,
            constraints=problem.constraints,
        )
        outcome = sim.simulate(**problem.inputs(found.x))
        with pytest.raises(pliant.PliantError, match="bounds"):
            problem.value_and_grad([0, 2])
    assert (outcome.signals**2).sum() * sim.dt == pytest.approx(0.1, rel=1e-3)
    assert outcome.centres["tip"][0, 0] == pytest.approx(-found.fun) and found.fun < -0.1


def test_raw_gradients_match_differences_and_errors_leave_the_simulator_usable(finger):
    with pliant.Simulator(finger, precision="f64", threads=1) as sim:
        with pytest.raises(pliant.PliantError, match='Did you mean "tip"'):
            sim.value_and_grad(MISS | {"part": "tipp"})
        with pytest.raises(pliant.SimulationError, match="at step"):
            sim.simulate(gravity=[1e9, 0])
        weights, step = np.random.default_rng(2).normal(0, 0.1, (2, 2, 17))
        _, gradient = sim.value_and_grad(MISS, control=weights)
        up, down = (sim.value_and_grad(MISS, control=weights + h * step)[0] for h in (1e-5, -1e-5))
    assert (gradient["control"] * step).sum() == pytest.approx((up - down) / 2e-5, rel=1e-5)
