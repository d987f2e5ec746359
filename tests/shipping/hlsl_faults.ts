/** Finds, in the HLSL that naga writes, two things that stop Direct3D's shader compilers. */

const TYPE = String.raw`[A-Za-z_]\w*`;
const SIZES = String.raw`(?:\[\d+\])*`;
/** A variable, a parameter or a struct's member: its type, its name and its array sizes. */
const DECLARATION = new RegExp(String.raw`\b(${TYPE}) (\w+)(${SIZES})(?= =| :|[;,)])`, "g");
const VECTOR_OR_MATRIX = /^(float|int|uint|bool)[234](x[234])?$/;

/** The functions that are defined twice, which both FXC and DXC refuse. */
export function redefinitions(hlsl) {
  const signatures = Array.from(
    hlsl.matchAll(/^\w+ (\w+)\((.*)\)\s*\{/gm),
    ([, name, parameters]) => `${name}(${parameters.replace(/ \w+(?=[[,]|$)/g, "")})`,
  );
  return signatures.filter((signature, i) => signatures.indexOf(signature) < i);
}

function declarationsIn(text) {
  const declared = [...text.matchAll(DECLARATION)].filter(([, type]) => type !== "return");
  return new Map(
    declared.map(([, type, name, sizes]) => [name, { type, rank: sizes.split("[").length - 1 }]),
  );
}

/** The steps of a place such as `a.b[c[0]]`, here `a`, `.b` and `[c[0]]`, and the text after it. */
function splitPlace(statement) {
  const steps = [];
  let rest = statement;
  while (steps.length === 0 || /^[.[]/.test(rest)) {
    let length = rest.match(/^\.?\w*/)[0].length;
    for (let depth = 0; rest[0] === "[" && (length === 0 || depth > 0); length++) {
      depth += Number(rest[length] === "[") - Number(rest[length] === "]");
    }
    steps.push(rest.slice(0, length));
    rest = rest.slice(length);
  }
  return { steps, rest };
}

/**
 * The statements that write into a vector or a matrix at an index that is not a constant. FXC must
 * unroll the loop around one, and cannot, since naga writes every loop as `while(true)`.
 */
export function indexedWrites(hlsl) {
  const STRUCT = /^struct (\w+) \{([^}]*)\}/gm;
  const structs = new Map(
    Array.from(hlsl.matchAll(STRUCT), ([, name, members]) => [name, declarationsIn(members)]),
  );
  // naga gives every variable of a module a name of its own.
  const variables = declarationsIn(hlsl.replace(STRUCT, ""));
  return hlsl.split("\n").map((line) => line.trim()).filter((statement) => {
    const { steps: [name, ...steps], rest } = splitPlace(statement);
    const isVarying = (step) => /^\[(?!\d+u?\]$)/.test(step);
    if (!/^ [-+*/]?= /.test(rest) || !steps.some(isVarying)) return false;
    let { type, rank } = variables.get(name);
    for (const [k, step] of steps.entries()) {
      if (rank > 0) rank--;
      else if (VECTOR_OR_MATRIX.test(type)) return steps.slice(k).some(isVarying);
      else ({ type, rank } = structs.get(type).get(step.slice(1)));
    }
    return false;
  });
}
