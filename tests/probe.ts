/** Dispatches WGSL by itself on a back end: each element gets a row of numbers and fills it in. */

import { chooseBackend } from "../engine/choose.ts";

export async function probe(program, options, rows, { table, passes = program.passes } = {}) {
  const width = rows[0].length;
  const space = { space: "records", offset: 0, length: width };
  const { machine } = await chooseBackend(
    {
      nodes: [8, 8],
      tapeWidth: 1,
      tableLength: 1,
      fixedLength: 0,
      ...program,
      passes,
      precision: options.precision,
      groups: [rows.length],
      records: [width],
    },
    options,
  );
  using _machine = machine;
  using tape = await machine.createTape(2);
  return await machine.sweep(tape, async (workspace) => {
    for (const [region, values] of table ?? []) workspace.write(region, values);
    workspace.write(space, rows.flatMap((row) => [...row]));
    await workspace.run(Int32Array.from(passes.flatMap((_, pass) => [pass, 0, 0, 1])));
    const { values: [values] } = await workspace.read([space]);
    return rows.map((_, i) => [...values.subarray(i * width, (i + 1) * width)]);
  });
}
