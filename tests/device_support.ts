/** Mocks of a machine's WebGPU and WebAssembly, each of which lasts while it is in scope. */

import { findDevice } from "../engine/webgpu/device.ts";

/** Replaces a method while in scope. `wrap` gets the original, and the holder as `this`. */
export function patched(holder, name, wrap) {
  const original = holder[name];
  holder[name] = function (...args) {
    return wrap.call(this, original.bind(this), ...args);
  };
  return { [Symbol.dispose]: () => holder[name] = original };
}

/** The real adapter, but under the name of a hardware GPU, and with any other `changes`. */
export function pretendGpu(changes = {}) {
  return patched(navigator.gpu, "requestAdapter", async (request, options) => {
    const real = await request(options);
    return {
      info: { vendor: "acme", description: "Acme 9000", isFallbackAdapter: false },
      limits: real?.limits ?? {},
      requestDevice: (wanted) => real.requestDevice(wanted),
      ...changes,
    };
  });
}

/** Makes the next simulator ask for an adapter and a device. */
export async function forgetDevice() {
  (await findDevice())?.lose("the test is over");
}

/**
 * Leaves the device so many `bytes`, which may be changed. A buffer that does not fit is invalid,
 * and the error goes to the scope for memory, as WebGPU's specification has it.
 */
export function limitMemory(bytes) {
  const sizes = new Map();
  const scopes = [];
  const mocks = new DisposableStack();
  const memory = {
    bytes,
    refusals: 0,
    get used() {
      return sizes.values().reduce((a, b) => a + b, 0);
    },
    [Symbol.dispose]: () => mocks.dispose(),
  };
  mocks.use(patched(GPUDevice.prototype, "pushErrorScope", (push, filter) => {
    scopes.push({ filter });
    return push(filter);
  }));
  mocks.use(patched(GPUDevice.prototype, "popErrorScope", async (pop) => {
    const { error } = scopes.pop();
    return await pop() ?? error ?? null;
  }));
  mocks.use(patched(GPUDevice.prototype, "createBuffer", (create, descriptor) => {
    if (memory.used + descriptor.size <= memory.bytes) {
      const buffer = create(descriptor);
      sizes.set(buffer, descriptor.size);
      return buffer;
    }
    memory.refusals++;
    scopes.findLast(({ filter }) => filter === "out-of-memory").error = { message: "no memory" };
    return create({ ...descriptor, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.STORAGE });
  }));
  mocks.use(patched(GPUBuffer.prototype, "destroy", function (destroy) {
    sizes.delete(this);
    destroy();
  }));
  return memory;
}

/** Has WebAssembly refuse relaxed SIMD. A page is sent this function's text, so it stands alone. */
export function withoutRelaxedSimd() {
  const { Module, validate } = WebAssembly;
  // Each of its instructions is 0xfd and then a number from 0x100 to 0x113, in LEB128.
  const isRelaxed = (bytes) =>
    bytes.some((byte, i) =>
      byte === 0xfd && bytes[i + 1] >= 0x80 && bytes[i + 1] <= 0x93 && bytes[i + 2] === 2
    );
  const runtime = {
    compiled: 0,
    [Symbol.dispose]: () => Object.assign(WebAssembly, { Module, validate }),
  };
  WebAssembly.validate = (bytes) => !isRelaxed(bytes) && validate(bytes);
  WebAssembly.Module = function (bytes) {
    if (isRelaxed(bytes)) throw new WebAssembly.CompileError("invalid opcode");
    runtime.compiled++;
    return new Module(bytes);
  };
  return runtime;
}
