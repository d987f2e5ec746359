/** Joins WGSL files into one source, and finds a line of that source again. */

export function joinFiles(files: Record<string, string>): string {
  return Object.values(files).join("\n");
}

/** Names the file and line that a line of the joined source came from, and quotes it. */
export function citeLine(files: Record<string, string>, line: number): string {
  for (const [name, text] of Object.entries(files)) {
    const lines = text.split("\n");
    if (line <= lines.length) return `${name}:${line}: ${lines[line - 1]?.trim()}`;
    line -= lines.length;
  }
  return "the end of the source";
}
