/** Walks through XML, which VTU and 3MF files hold. Entities that a file defines are not expanded. */

import { PliantError } from "../common/errors.ts";

export interface XmlVisitor {
  /** Names come in lower case, without their namespace's prefix. */
  open(name: string, attributes: Record<string, string>): void;
  text?(text: string): void;
  close?(name: string): void;
}

const local = (name: string): string => name.slice(name.indexOf(":") + 1).toLowerCase();

export async function walkXml(
  text: string,
  visitor: XmlVisitor,
  refuse: (problem: string) => never,
): Promise<void> {
  const { SaxesParser } = await import("npm:saxes@6.0.0");
  const parser = new SaxesParser();
  parser.on("opentag", ({ name, attributes }) => {
    const own = Object.entries(attributes).map(([key, value]) => [local(key), value]);
    visitor.open(local(name), Object.fromEntries(own));
  });
  parser.on("text", (piece) => visitor.text?.(piece));
  parser.on("closetag", ({ name }) => visitor.close?.(local(name)));
  try {
    // The text is already decoded, so its declaration has nothing left to say.
    const start = Math.max(text.search(/<(?!\?xml)/i), 0);
    parser.write(text.slice(start)).close();
  } catch (error) {
    if (error instanceof PliantError) throw error;
    refuse(`its XML is truncated or damaged at line ${parser.line}. Export it again`);
  }
}
