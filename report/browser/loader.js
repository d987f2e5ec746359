/**
 * Starts a page. Its modules are inside it, compressed, each after those that it imports. Every one
 * becomes a blob, and the last is run.
 */

/** @type {(text: string) => Promise<Uint8Array>} */
async function inflated(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

const modules = await new Response(await inflated(document.getElementById("modules").textContent))
  .json();
const urls = new Map();
for (const [name, source] of Object.entries(modules)) {
  const linked = source.replace(
    /"\.[\w./]*\/(\w+\.js)"/g,
    (path, file) => urls.has(file) ? `"${urls.get(file)}"` : path,
  );
  urls.set(name, URL.createObjectURL(new Blob([linked], { type: "text/javascript" })));
}
const { start } = await import([...urls.values()].at(-1));
await start(inflated);
document.body.dataset.ready = "";
