/**
 * Starts a page. Its data and its modules are inside it, compressed. Each element that holds some
 * gets its `bytes`. The modules come after those that they import, and the last is run.
 */

/** @type {(text: string) => Promise<Uint8Array>} */
async function inflated(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

for (const holder of document.querySelectorAll('script[type="text/plain"]')) {
  holder.bytes = await inflated(holder.textContent);
}
const modules = await new Response(document.getElementById("modules").bytes).json();
const urls = new Map();
for (const [name, source] of Object.entries(modules)) {
  const linked = source.replace(
    /"\.[\w./]*\/(\w+\.js)"/g,
    (path, file) => urls.has(file) ? `"${urls.get(file)}"` : path,
  );
  urls.set(name, URL.createObjectURL(new Blob([linked], { type: "text/javascript" })));
}
const src = [...urls.values()].at(-1);
document.body.append(Object.assign(document.createElement("script"), { type: "module", src }));
