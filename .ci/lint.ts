/** The project's own rules for `deno lint`. */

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
  },
};

export default plugin;
