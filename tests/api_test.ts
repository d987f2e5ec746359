import assert from "node:assert/strict";
import { VERSION } from "../cli/version.ts";
import config from "../deno.json" with { type: "json" };
import * as pliant from "../mod.ts";

/** Users' programs depend on each of these for good. */
const PROMISED = `
  PliantError SimulationError Simulator
  ball box cylinder feedback muscle plane
  actuationCost distanceTo meanOverTime readout rmsSpeed squared trackError travel weighted
  control density friction initialVelocity occupancy parameter poissonRatio shape stiffness
  atLeast atMost checkGradient optimize
  fitMaterial openScene readBodies readDrawing readMesh readTracks
  exportRun renderReport`;

Deno.test("mod.ts exports what was promised, and nothing else", () => {
  assert.deepEqual(Object.keys(pliant).sort(), PROMISED.trim().split(/\s+/).sort());
});

Deno.test("the command reports the package's version", () => {
  assert.equal(VERSION, config.version);
});
