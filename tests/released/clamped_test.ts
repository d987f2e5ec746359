/** The release did not line its grid up with a clamp, and its checkpoints hold a hash of that grid. */

import assert from "node:assert/strict";
import { assertHolds, copyOfFiles, pliant, readJson } from "./support.ts";

const BEAM = {
  "duration": 0.02,
  "spacing": 0.004,
  "gravity": [0, -9.81],
  "material": { "youngsModulus": 100000, "density": 1000 },
  "pinned": [{ "type": "box", "min": [-0.02, -0.02], "max": [0, 0.04] }],
  "parts": { "beam": { "shape": { "type": "box", "min": [-0.008, 0], "max": [0.04, 0.016] } } },
  "optimize": {
    "vary": { "type": "stiffness", "per": "all" },
    "maximize": { "type": "travel", "part": "beam", "direction": [0, 1] },
    "method": "adam",
    "iterations": 4,
  },
};

/** What the release saved after two iterations in float64, and the history with which it went on. */
const CHECKPOINT = {
  "version": 1,
  "problem": "1d56aebbf15fec9c4c562ce67490b37b1ce97751c3899cec904080e224b62bb2",
  "finished": true,
  "search": {
    "version": 1,
    "method": "adam",
    "history": [{ "value": -0.0008894243051214556, "violation": 0, "feasible": true }, {
      "value": -0.0008799208059775826,
      "violation": 0,
      "feasible": true,
    }],
    "best": {
      "value": -0.0008799208059775826,
      "violation": 0,
      "feasible": true,
      "x": [0.04999995000005],
    },
    "descent": {
      "x": [0.1000060209317347],
      "safe": [0.04999995000005],
      "mean": [-0.00003612612142586589],
      "square": [7.225068048436839e-11],
      "count": 2,
    },
  },
};
const HISTORY = [
  -0.0008894243051214556,
  -0.0008799208059775826,
  -0.0008703565954062548,
  -0.0008606987385749582,
];

Deno.test("the release's checkpoint of a clamped beam goes on with the grid that it began on", async () => {
  using folder = copyOfFiles();
  Deno.writeTextFileSync(`${folder.path}/beam.json`, JSON.stringify(BEAM));
  Deno.writeTextFileSync(`${folder.path}/checkpoint.json`, JSON.stringify(CHECKPOINT));
  const args = "optimize beam.json --precision f64 --out . --resume".split(" ");
  const { code, stderr } = await pliant(args, folder.path);
  assert.equal(code, 0, stderr);
  assert.match(stderr, /not lined up.*--restart/);
  assertHolds(readJson(`${folder.path}/result.json`).history, HISTORY, "history");
});
