/** The WGSL with which a pass makes its sums, and the shaders that add them to the table. */

import { constants, type WgslFiles } from "../../../compiler/sources.ts";
import type { Pass } from "../../backend.ts";
import { type Dispatch, entryPoint, unsigned } from "../dispatch.ts";
import { WORKGROUP } from "../workgroup.ts";
import partials from "./partials.wgsl" with { type: "text" };
import type { SumBuffers } from "./sum_buffers.ts";
import totals from "./totals.wgsl" with { type: "text" };

/** One workgroup reads at most about this many words. Past that, the pieces get a dispatch of their own. */
const READS_PER_WORKGROUP = 128 * WORKGROUP;
/** One dispatch adds at most this many totals to the table, which bounds the turns of its loops. */
const TOTALS_PER_DISPATCH = 1024 * WORKGROUP;

/** The primitive `table_add`, for a pass. */
export function partialFiles({ words }: SumBuffers, { sums = 0 }: Pass): WgslFiles {
  return {
    "(sum sizes)": constants({ ...words, SUMS: sums, SUM_SLOTS: Math.max(sums, 1) }, unsigned),
    "engine/webgpu/sums/partials.wgsl": partials,
  };
}

/** What runs after a pass. `shared` declares the buffers that all shaders are shown. */
export function totalDispatches(
  buffers: SumBuffers,
  { over, sums }: Pass,
  shared: WgslFiles,
): Dispatch[] {
  if (!sums) return [];
  const { groups, pieces, reads, firstPieces, firstChunks } = buffers.summands[over];
  const sizes = {
    ...buffers.words,
    SUMS: sums,
    PIECES: pieces,
    BLOCK_WORDS: buffers.blockWords,
    FIRST_PIECES: firstPieces,
    FIRST_CHUNKS: firstChunks,
  };
  const dispatch = (body: string, workgroups: number = 1): Dispatch => ({
    files: {
      ...shared,
      "(sum sizes)": constants(sizes, unsigned),
      "(kind of pass)": constants({ OVER_GRID: over === "grid" }),
      "engine/webgpu/sums/totals.wgsl": totals,
      ...entryPoint(body),
    },
    workgroups,
  });
  const groupCalls: string[] = [];
  for (let start = 0; start < groups * sums; start += TOTALS_PER_DISPATCH) {
    const end = Math.min(start + TOTALS_PER_DISPATCH, groups * sums);
    groupCalls.push(`sum_groups(lane, ${start}u, ${end}u);`);
  }
  const pieceCall = "sum_pieces(id.x * WORKGROUP + lane, size.x * WORKGROUP);";
  if (reads * sums <= READS_PER_WORKGROUP && groupCalls.length === 1) {
    return [dispatch(`${pieceCall} ${groupCalls[0]}`)];
  }
  return [
    dispatch(pieceCall, Math.ceil(pieces * sums / WORKGROUP)),
    ...groupCalls.map((call) => dispatch(call)),
  ];
}
