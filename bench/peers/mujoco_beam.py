"""The falling beam of bench/problems/beam.ts in MuJoCo, as a flex of quadratic cells."""

import sys
from collections.abc import Callable

import mujoco
import numpy as np
from answers import Job, answer


def model_text(job: Job, pinned: list[int]) -> str:
    length, height, width = job["size"]
    pins = "".join(f'<pin id="{node}"/>' for node in pinned)
    return f"""<mujoco>
      <option timestep="{job["dt"]}" integrator="{job["integrator"]}" solver="{job["solver"]}"
        gravity="0 {-job["gravity"]} 0"><flag contact="disable"/></option>
      <worldbody>
        <flexcomp name="beam" type="grid" dim="3" count="3 3 3" radius="0" dof="quadratic"
          spacing="{length / 2} {height / 2} {width / 2}" cellcount="{job["cells"]} 1 1"
          mass="{job["density"] * length * height * width}">
          <elasticity young="{job["youngsModulus"]}" poisson="{job["poissonRatio"]}"/>
          <contact selfcollide="none"/>{pins}
        </flexcomp>
      </worldbody>
    </mujoco>"""


def prepare(job: Job) -> Callable[[], list[float]]:
    # The nodes are numbered with x slowest, so the first nine are the root's.
    model = mujoco.MjModel.from_xml_string(model_text(job, list(range(9))))
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    middle = np.array([job["size"][0] / 2, 0, 0])
    tip = int(np.linalg.norm(data.flexvert_xpos - middle, axis=1).argmin())
    steps = round(job["interval"] / job["dt"])

    def solve() -> list[float]:
        mujoco.mj_resetData(model, data)
        heights = []
        for _ in range(job["samples"]):
            mujoco.mj_step(model, data, nstep=steps)
            heights.append(float(data.flexvert_xpos[tip, 1]))
        return heights

    return solve


if __name__ == "__main__":
    # By default a step that is too long leaves a log file in the working folder.
    mujoco.set_mju_user_warning(lambda message: print(message, file=sys.stderr))
    answer(f"MuJoCo {mujoco.__version__}", prepare)
