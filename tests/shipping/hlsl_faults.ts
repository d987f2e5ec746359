/** Finds, in the HLSL that naga writes, two things that stop Direct3D's shader compilers. */

/** The functions that are defined twice, which both FXC and DXC refuse. */
export function redefinitions(hlsl) {
  const signatures = Array.from(
    hlsl.matchAll(/^\w+ (\w+)\((.*)\)\s*\{/gm),
    ([, name, parameters]) => `${name}(${parameters.replace(/ \w+(?=[[,]|$)/g, "")})`,
  );
  return signatures.filter((signature, i) => signatures.indexOf(signature) < i);
}

/** How many array sizes each variable and parameter has. naga gives each a name of its own. */
function ranksIn(hlsl) {
  const declarations = hlsl.replace(/^struct [^}]*\}/gm, "")
    .matchAll(/\b(?!return)[A-Za-z_]\w* (\w+)((?:\[\d+\])*)(?= =| :|[;,)])/g);
  return new Map(
    Array.from(declarations, ([, name, sizes]) => [name, sizes.split("[").length - 1]),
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
 * The statements that write into a vector, a matrix or a struct's array at an index that is not a
 * constant. FXC can do that only to a variable that is itself an array. Otherwise it must unroll the
 * loop around the statement, and cannot, since naga writes every loop as `while(true)`.
 */
export function indexedWrites(hlsl) {
  const ranks = ranksIn(hlsl);
  const isVarying = (step) => /^\[(?!\d+u?\]$)/.test(step);
  return hlsl.split("\n").map((line) => line.trim()).filter((statement) => {
    const { steps: [name, ...steps], rest } = splitPlace(statement);
    return /^ [-+*/]?= /.test(rest) && steps.slice(ranks.get(name)).some(isVarying);
  });
}
