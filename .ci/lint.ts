/** The project's own rules for `deno lint`. */

import { relative } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
/** The folders that never run in a browser. */
const FOR_DENO_ONLY = /^(bench|cli|examples|tests|tools)[\\/]/;
/** The browser bundle lowers `using` and supplies `Symbol.dispose`, but none of these. */
const NOT_IN_SAFARI = ["DisposableStack", "AsyncDisposableStack", "SuppressedError"];

const plugin: Deno.lint.Plugin = {
  name: "pliant",
  rules: {
    "one-declaration": {
      create: (context) => ({
        VariableDeclaration(node): void {
          if (node.declarations.length === 1 || node.parent.type === "ForStatement") return;
          context.report({ node, message: "Declare one name in each statement." });
        },
      }),
    },
    "runs-in-safari": {
      create: (context) => ({
        NewExpression(node): void {
          const { callee } = node;
          if (callee.type !== "Identifier" || !NOT_IN_SAFARI.includes(callee.name)) return;
          if (FOR_DENO_ONLY.test(relative(ROOT, context.filename))) return;
          context.report({ node, message: `Safari has no ${callee.name}. Use try and finally.` });
        },
      }),
    },
  },
};

export default plugin;
