/** Compares the result of a reference case with what the case expects. */

import assert from "node:assert/strict";
import { assertClose, norm } from "../support.ts";

export function assertMatches({ gradient, ...state }, { gradient: slopes, ...wanted }, tolerance) {
  for (const [got, expected] of [[state, wanted], [gradient, slopes]]) {
    assert.deepEqual(Object.keys(got).sort(), Object.keys(expected).sort());
    for (const [key, values] of Object.entries(expected)) {
      if (norm(values) > 0) assertClose(got[key], values, tolerance, key);
      else assertClose(got[key], values, 1e-5, key, 1);
    }
  }
}
