/** The built-in materials, each under the name that a scene gives as `material.model`. */

export { corotated } from "./materials/corotated.ts";
export { neoHookean as "neo-hookean" } from "./materials/neo_hookean.ts";
export { yeoh } from "./materials/yeoh.ts";
export { mooneyRivlin as "mooney-rivlin" } from "./materials/mooney_rivlin.ts";
export { gent } from "./materials/gent.ts";
