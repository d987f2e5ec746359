/** From a file's bytes to its text, in any usual encoding. */

import { text } from "../common/checks.ts";
import { guessCodePage } from "./code_pages.ts";

function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // Without a byte-order mark, UTF-16 shows as a zero in every other byte of ASCII text.
  const head = bytes.subarray(0, 4096);
  const zeros = [0, 0];
  head.forEach((byte, i) => zeros[i % 2] += byte === 0 ? 1 : 0);
  if (Math.abs(zeros[0] - zeros[1]) <= head.length / 4) return "utf-8";
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

/** A file's text, and its code page if that had to be guessed. */
export function decodeGuessing(bytes: Uint8Array): { text: string; guessed?: string } {
  try {
    return { text: new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes) };
  } catch {
    const guessed = guessCodePage(bytes);
    return { text: new TextDecoder(guessed).decode(bytes), guessed };
  }
}

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else one of Windows' code pages. */
export function decodeText(bytes: Uint8Array): string {
  return decodeGuessing(bytes).text;
}

/** Text in UTF-16 as UTF-8, for a reader of bytes. Anything else is returned as it is. */
export function withoutUtf16(bytes: Uint8Array): Uint8Array {
  const isMarked = bytes[0] + bytes[1] === 0xff + 0xfe;
  // Binary data can have as many zeros, but not in its first line.
  const isUtf16 = isMarked || encodingOf(bytes.subarray(0, 8)) !== "utf-8";
  return isUtf16 ? new TextEncoder().encode(decodeText(bytes)) : bytes;
}

/** The check of an option that names an encoding. */
export const ENCODING = text.refine(isEncoding, {
  error: 'an encoding, such as "gbk", "shift_jis" or "windows-1250"',
});

function isEncoding(label: string): boolean {
  try {
    return !!new TextDecoder(label);
  } catch {
    return false;
  }
}
