/** The invocations in a workgroup: the particles of a chunk, or the nodes of a block. */
export const WORKGROUP = 64;
