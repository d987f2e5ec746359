/** The errors of a device that cannot do what it was asked, though the scene is sound. */

import { PliantError } from "../common/errors.ts";

/** Another back end may do the same work. */
export class DeviceError extends PliantError {
  /** `problem` says what happened, and `cure` what to do about it. Both are whole sentences. */
  constructor(readonly problem: string, cure: string, options?: ErrorOptions) {
    super(`${problem} ${cure}`, options);
  }
}

/** The same device may do the work, once it holds less. */
export class OutOfMemory extends DeviceError {}
