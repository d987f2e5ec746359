/** The actuators, each under the name that a scene gives as an actuator's `type`. */

export { cable } from "./actuators/cable.ts";
export { hydraulic } from "./actuators/hydraulic.ts";
export { muscle } from "./actuators/muscle.ts";
export { pneumatic } from "./actuators/pneumatic.ts";
export { stress } from "./actuators/stress.ts";
