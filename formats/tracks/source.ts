/** What every format of tracks is read into, before its samples are sifted and turned. */

/** One marker's rows, in the file's own order. */
export interface Samples {
  /** In seconds. */
  times: ArrayLike<number>;
  /** [axis][row], in the file's own numbers, with NaN for a gap. */
  axes: ArrayLike<number>[];
  /** [axis]: what its numbers are multiplied by, to give lengths in the scene. */
  scales: number[];
  /** [row]: how sure the tracker was, if it says. */
  confidence?: ArrayLike<number>;
  /** [row]: its line in the file, if that has lines. */
  lines?: ArrayLike<number>;
}

export interface SourceMarker {
  /** It is empty if the file gives none. */
  name: string;
  /** A file may hold thousands of stray markers, so only those that are wanted are read. */
  read(): Samples;
}

export interface TrackSource {
  markers: SourceMarker[];
  /** Whether it comes from motion capture, which writes 0, 0, 0 for a marker that it has lost. */
  isCapture?: boolean;
  warnings?: string[];
}

/** The most markers in one file. */
export const MOST_MARKERS = 2000;
