"""Other programs' readers agree with each other, and with physics, about what Pliant exports."""

import csv
import json
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

from pliant._deno import environment, find_deno

SCRIPT = """
import { exportRun, Simulator } from "%s";
using sim = await Simulator.create(JSON.parse(Deno.args[0]), { backend: "cpu", threads: 1 });
const inputs = { control: sim.inputs().control.fill(0.5) };
const formats = ["vtk", "npz", "csv", "gif", "stl"];
const files = await exportRun(sim, formats, { inputs, frames: 4, size: 96, thickness: 0.5 });
await Deno.mkdir("vtk");
for (const [name, bytes] of Object.entries(files)) await Deno.writeFile(name, bytes);
"""
NAMES = ["=1+1", 'jambe, "é𝜎" </script>']


@pytest.fixture(scope="module", params=[2, 3])
def out(request, tmp_path_factory):
    """A muscle beside a stiffer block, in free fall."""
    dim, folder = request.param, tmp_path_factory.mktemp("exports")

    def block(left):
        return {"type": "box", "min": [left, 0, 0][:dim], "max": [left + 0.1, 0.1, 0.1][:dim]}

    muscle = {"type": "muscle", "fibre": [0, 1, 0][:dim], "strength": 2}
    scene = {
        "steps": 30,
        "spacing": 0.025,
        "gravity": [0, -10, 0][:dim],
        "material": {"youngsModulus": 10, "density": 1},
        "parts": {
            NAMES[0]: {"shape": block(-0.1), "actuator": muscle},
            NAMES[1]: {"shape": block(0), "material": {"youngsModulus": 20}},
        },
        "markers": {"tip": [0.05] * dim},
    }
    (folder / "run.ts").write_text(SCRIPT % (Path(__file__).parents[2] / "mod.ts").as_uri())
    command = [find_deno(), "run", "--quiet", "--allow-read", "--allow-write=.", "run.ts"]
    subprocess.run(
        [*command, json.dumps(scene)], cwd=folder, env=environment(), check=True, timeout=120
    )
    return folder


@pytest.fixture
def run(out):
    with np.load(out / "run.npz", allow_pickle=False) as arrays:
        return dict(arrays)


def test_numpy_reads_the_run(run):
    frames, particles, dim = run["position"].shape
    assert (run["version"], frames, particles) == (1, 4, 2 * 4**dim)
    assert list(run["part_names"]) == NAMES
    assert list(run["observed_names"]) == [*NAMES, "tip"]
    assert np.array_equal(run["youngs_modulus"], np.array([10, 20])[run["part"]])
    falling = np.average(run["velocity"][:, :, 1], axis=1, weights=run["mass"])
    assert np.allclose(falling, -10 * run["time"], atol=1e-4)
    # At the start, the only stress is the muscle's: its signal times its strength.
    assert np.allclose(run["stress"][0, :, 1, 1], run["part"] == 0, atol=1e-4)
    assert np.allclose(run["von_mises"][0], run["part"] == 0, atol=1e-4)


def test_meshio_reads_the_series(out, run):
    series = list(ElementTree.parse(out / "run.pvd").iter("DataSet"))
    assert [float(entry.get("timestep")) for entry in series] == list(run["time"])
    dim = run["position"].shape[2]
    for frame, entry in enumerate(series):
        mesh = meshio.read(out / entry.get("file"))
        data = mesh.point_data
        assert len(mesh.cells_dict["vertex"]) == len(mesh.points)
        assert np.allclose(mesh.points[:, :dim], run["position"][frame])
        assert np.array_equal(data["velocity"][:, :dim], run["velocity"][frame])
        stress = data["stress"].reshape(-1, 3, 3)
        assert np.array_equal(stress[:, :dim, :dim], run["stress"][frame])
        deviator = stress - np.einsum("pii,jk->pjk", stress, np.eye(3)) / 3
        assert np.allclose(data["von_mises"], np.sqrt(1.5 * (deviator**2).sum((1, 2))), atol=1e-5)
        for name in ("youngs_modulus", "part"):
            assert np.array_equal(data[name], run[name])


def test_the_csv_holds_the_observations(out, run):
    with open(out / "observations.csv", encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    for column, wanted in {
        "time": run["observed_time"],
        "'=1+1 x": run["observed_centre"][:, 0, 0],
        f"{NAMES[1]} vy": run["observed_velocity"][:, 1, 1],
        "tip y": run["observed_centre"][:, 2, 1],
        "'=1+1 signal": run["signal"][:, 0],
    }.items():
        assert np.allclose([float(row[column]) for row in rows], wanted, rtol=1e-10)


def test_meshio_reads_the_shape(out, run):
    mesh = meshio.read(out / "shape.stl")
    volume = np.linalg.det(mesh.points[mesh.cells_dict["triangle"]].astype(float)).sum() / 6
    depth = 0.5 if run["position"].shape[2] == 2 else 1
    assert volume == pytest.approx(depth * run["volume"].sum(), rel=0.01)


def test_the_gif_shows_a_fall_and_leaves_no_trail(out):
    with pytest.importorskip("PIL.Image").open(out / "run.gif") as gif:
        assert (gif.n_frames, max(gif.size), gif.info["loop"]) == (4, 96, 0)
        tops = []
        for frame in range(gif.n_frames):
            gif.seek(frame)
            red, green, _ = np.asarray(gif.convert("RGB"), dtype=int).transpose(2, 0, 1)
            tops.append(np.nonzero(red > green + 80)[0].min())
    assert tops == sorted(tops) and tops[-1] > tops[0] + 5
