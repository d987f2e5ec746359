import csv
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from pliant.sweep import sweep

GRID = {"gravity": [[0.5, 0], [1, 0], [1.5, 0], [2, 0]]}


def rows_of(out):
    with open(out / "summary.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_eight_variants_survive_a_killed_worker(finger, processes, tmp_path):
    scene, out, told = tmp_path / "finger.json", tmp_path / "a, b", []
    scene.write_text(json.dumps(finger))

    def run():
        return sweep(
            "simulate", scene, out=out, grid=GRID, seeds=[1, 2], workers=2, on_result=told.append
        )

    with ThreadPoolExecutor() as pool:
        running = pool.submit(run)
        deno = processes.until(lambda: processes.denos("simulate"))[0]
        # Stopped, it can neither finish before its worker dies nor end by itself afterwards.
        deno.suspend()
        family = [psutil.Process(), *psutil.Process().children(recursive=True)]
        ours = [each for each in family if each == family[0] or each == deno.parent().parent()]
        ports = [c for each in ours for c in each.net_connections() if c.status == "LISTEN"]
        deno.parent().parent().kill()
        results = running.result()

    assert {port.laddr.ip for port in ports} == {"127.0.0.1"}
    assert processes.ended(deno) and not processes.denos("simulate")
    assert [result.status for result in results] == ["done"] * 8 and len(told) == 8
    rows = rows_of(out)
    assert [(json.loads(row["set.gravity"]), row["seed"]) for row in rows] == [
        (gravity, seed) for gravity in GRID["gravity"] for seed in "12"
    ]
    assert sorted(out / row["folder"] for row in rows) == sorted((out / "variants").iterdir())
    assert sorted(path.name for path in out.iterdir()) == ["summary.csv", "variants"]
    leans = [float(row["result.parts.tip.centre[0]"]) for row in rows]
    assert leans[::2] == leans[1::2] == sorted(set(leans))

    stamps = [(result.folder / "result.json").stat().st_mtime_ns for result in results]
    again = run()
    assert [result.status for result in again] == ["kept"] * 8
    assert [(result.folder / "result.json").stat().st_mtime_ns for result in again] == stamps


def test_failures_stay_in_their_rows_and_an_edited_drawing_runs_again(tmp_path):
    scene = {
        "steps": 20,
        "dt": 0.001,
        "spacing": 0.025,
        "material": {"youngsModulus": 10, "density": 1},
        "drawing": {"file": "body.txt", "cell": 0.1},
    }
    (tmp_path / "scene.json").write_text(json.dumps(scene))
    (tmp_path / "body.txt").write_text("aa\naa\n")
    values = json.dumps([10, "=1+1", 1e9])
    command = [sys.executable, "-m", "pliant.sweep", "simulate", "scene.json", "--workers=1"]
    command += ["--grid", f"material.youngsModulus={values}", "--out", "out"]
    ended = subprocess.run(
        command, cwd=tmp_path, check=False, capture_output=True, text=True, timeout=200
    )
    assert ended.returncode == 1 and "Traceback" not in ended.stderr
    good, text, unstable = rows_of(tmp_path / "out")
    assert [row["status"] for row in (good, text, unstable)] == ["done", "failed", "failed"]
    assert text["set.material.youngsModulus"] == "'=1+1" and "dt" in unstable["error"]

    def rerun():
        return sweep("simulate", tmp_path / "scene.json", out=tmp_path / "out")[0]

    assert rerun().status == "kept"
    (tmp_path / "body.txt").write_text("aa\naa\naa\n")
    assert rerun().values["particles"] == pytest.approx(1.5 * int(good["result.particles"]))
