/**
 * Guesses the code page of text that is not Unicode. A table may have only a word or two outside
 * ASCII, which is too little for statistics of letters. So each code page is scored by the share of
 * those bytes that make characters in everyday use.
 */

/** Only so many bytes are looked at, from the first that is outside ASCII. */
const SAMPLE_BYTES = 2 ** 14;
/** Every Korean syllable is also a common Chinese character, so it takes this many to tell. */
const ENOUGH_SYLLABLES = 6;

/** The code page that Windows uses in western Europe and the Americas. */
export const WESTERN = "windows-1252";

const within = (byte: number, low: number, high: number): boolean => byte >= low && byte <= high;

/** For each code page of two bytes a character: whether a pair is a sign or a common character. */
const IS_COMMON: Record<string, (lead: number, trail: number) => boolean> = {
  gbk: (lead, trail) => trail > 0xa0 && (within(lead, 0xa1, 0xa6) || within(lead, 0xb0, 0xd7)),
  "euc-kr": (lead, trail) => trail > 0xa0 && (within(lead, 0xa1, 0xa7) || within(lead, 0xb0, 0xc8)),
  shift_jis: (lead, trail) =>
    trail >= 0x40 && (within(lead, 0x81, 0x83) || within(lead, 0x87, 0x98)),
  big5: (lead, trail) => trail >= 0x40 && within(lead, 0xa1, 0xc6),
};

/** The share of the characters outside ASCII that are in matches of `likely`. */
function shareMatching(sample: Uint8Array, codePage: string, likely: RegExp): number {
  const text = new TextDecoder(codePage).decode(sample);
  const foreign = (piece: string): number => piece.replace(/[\0-\x7f]/g, "").length;
  return 1 - foreign(text.replace(likely, "")) / foreign(text);
}

const WESTERN_WORDS = new RegExp(
  String.raw`(?<=[a-z])[À-ÿœšž]{1,3}(?![^\0-\x7f])|(?<![^\0-\x7f])[À-ÿœšž]{1,2}(?=[a-z])|` +
    String.raw`(?<![^\0-\x7f])(?:[°µ²³¹·×±½Øà–—‘’“”…€§ºª©®\xa0]{1,2}|[éè])(?![^\0-\x7f])`,
  "gi",
);
const CYRILLIC_WORDS = /(?<![^\0-\x7f])(?:[кМГм]Па|[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁІЇЄ]+)(?![^\0-\x7f])/g;

/** The label that `TextDecoder` knows the likeliest code page by. */
export function guessCodePage(bytes: Uint8Array): string {
  const first = Math.max(bytes.findIndex((byte) => byte > 0x7f) - 1, 0);
  const sample = bytes.subarray(first, first + SAMPLE_BYTES);
  const pairs: [number, number][] = [];
  for (let i = 0; i < sample.length; i++) {
    if (sample[i] > 0x7f) pairs.push([sample[i], sample[++i]]);
  }
  const scores = new Map([[WESTERN, shareMatching(sample, WESTERN, WESTERN_WORDS)]]);
  // Of equal scores, the first wins.
  if (new Set(pairs.map(String)).size >= ENOUGH_SYLLABLES) scores.set("euc-kr", 0);
  for (const [codePage, isCommon] of Object.entries(IS_COMMON)) {
    scores.set(codePage, pairs.filter((pair) => isCommon(...pair)).length / pairs.length);
  }
  scores.set("windows-1251", shareMatching(sample, "windows-1251", CYRILLIC_WORDS));
  const [best, score] = [...scores].reduce((a, b) => b[1] > a[1] ? b : a);
  return score > 0.75 ? best : WESTERN;
}
