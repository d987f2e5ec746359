import assert from "node:assert/strict";
import { existsSync, globSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** A page's text, without its blocks of code. */
const proseOf = (path) => readFileSync(path, "utf8").replace(/^```.*?^```/gms, "");

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(path) {
  return Array.from(
    proseOf(path).matchAll(/^#+ (.*)/gm),
    ([, heading]) => heading.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-"),
  );
}

function resolves(page, link) {
  const [file, anchor] = link.split("#");
  const target = file ? join(ROOT, dirname(page), file) : join(ROOT, page);
  if (!existsSync(target)) return false;
  return !anchor || !target.endsWith(".md") || anchorsOf(target).includes(anchor);
}

Deno.test("every relative link in the README and the docs leads to a file and a heading", () => {
  const links = globSync(["README.md", "docs/*.md"], { cwd: ROOT }).flatMap((page) =>
    Array.from(
      proseOf(join(ROOT, page)).matchAll(/\]\((?![a-z]+:)([^)\s]+)\)/g),
      ([, link]) => [page, link],
    )
  );
  assert(links.length > 0);
  assert.deepEqual(links.filter(([page, link]) => !resolves(page, link)), []);
});
