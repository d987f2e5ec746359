/** As in deno.json, which a package leaves out. */
export const VERSION = "0.1.0";
