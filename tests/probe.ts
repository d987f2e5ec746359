/** Dispatches WGSL by itself on a back end: each element gets a row of numbers and fills it in. */

import { chooseBackend } from "../engine/choose.ts";

export async function probe(program, options, rows, { table, passes = program.passes } = {}) {
  const width = rows[0].length;
  const space = { space: "records", offset: 0, length: width };
  using backend = await chooseBackend(
    {
      tableLength: 1,
      fixedLength: 0,
      ...program,
      files: () => typeof program.files === "function" ? program.files() : program.files,
      membersPerThread: Infinity,
      passes,
      precision: options.precision,
      sets: [{ name: "particles", groups: [rows.length], records: [width], tapeWidth: 1 }],
    },
    options,
  );
  using tape = await backend.createTape(2);
  return await backend.sweep(tape, async (workspace) => {
    for (const [slice, values] of table ?? []) workspace.write(slice, values);
    workspace.write(space, rows.flatMap((row) => [...row]));
    await workspace.run(Int32Array.from(passes.flatMap((_, pass) => [pass, 0, 0, 1])));
    const { values: [values] } = await workspace.read([space]);
    return rows.map((_, i) => [...values.subarray(i * width, (i + 1) * width)]);
  });
}
