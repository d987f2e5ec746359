/** The entry point of the examples' tasks: `cli/example.ts NAME [options]`. */

import { runCommand } from "./main.ts";
import { type Example, runExample } from "./run.ts";

const EXAMPLES: Record<string, Example> = {
  codesign: {
    description: "Designs the stiffness and the control of the paper's arm together, " +
      "beside three arms of fixed stiffness.",
    load: () => import("../examples/codesign.ts"),
  },
};

if (import.meta.main) await runCommand(() => runExample(EXAMPLES, Deno.args));
