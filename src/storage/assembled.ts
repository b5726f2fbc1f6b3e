// Loads our own WebAssembly, which `bin/build.js` assembles from the `.wat` files.
import { readFileSync } from "node:fs";

export interface Memory {
  buffer: ArrayBuffer;
}

/** Node has it, but its types are among the browser's. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

export function loadAssembled<Exports>(name: string): Exports {
  const bytes = readFileSync(new URL(`${name}.wasm`, import.meta.url));
  return new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports as Exports;
}
