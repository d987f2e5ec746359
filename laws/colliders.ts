/** The colliders, each under the name that a scene gives as the `type` of a collider's shape. */

export { ball } from "./colliders/ball.ts";
export { box } from "./colliders/box.ts";
export { plane } from "./colliders/plane.ts";
