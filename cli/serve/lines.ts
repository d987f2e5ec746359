/** Cuts a stream into lines. */

export const MOST_BYTES = 256e6;

const NEWLINE = 10;

/** Yields each line that is not blank, or `null` in place of one of more than `most` bytes. */
export async function* linesOf(
  source: { read(buffer: Uint8Array): Promise<number | null> },
  most: number = MOST_BYTES,
): AsyncGenerator<string | null> {
  const buffer = new Uint8Array(1 << 16);
  const decoder = new TextDecoder();
  let text = "";
  let size = 0;
  for (let length: number | null = 0; length !== null;) {
    length = await source.read(buffer);
    // The end of the stream ends a line too.
    let rest = length === null ? Uint8Array.of(NEWLINE) : buffer.subarray(0, length);
    while (rest.length > 0) {
      const end = rest.indexOf(NEWLINE);
      const piece = end < 0 ? rest : rest.subarray(0, end);
      size += piece.length;
      const decoded = decoder.decode(piece, { stream: end < 0 });
      text = size > most ? "" : text + decoded;
      if (end < 0) break;
      if (size > most) yield null;
      else if (/\S/.test(text)) yield text;
      [text, size, rest] = ["", 0, rest.subarray(end + 1)];
    }
  }
}
