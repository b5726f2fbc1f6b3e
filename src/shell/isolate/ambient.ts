// The types of the globals that are not part of the RDD API. `bin/declarations.js` declares each export as a global.
import type { SparkContext } from "../../engine/isolate/api";

export { console, println } from "../../engine/isolate/platform/console";

/** The preloaded context. */
export declare const sc: SparkContext;

/** What followed the script's name on the command line. */
export declare const args: string[];

// eslint-disable-next-line @typescript-eslint/no-explicit-any
export declare function require(specifier: string): any;

export declare const performance: { now(): number; readonly timeOrigin: number };

export declare function structuredClone<T>(value: T): T;

export declare function queueMicrotask(callback: () => void): void;

export declare function setTimeout(callback: (value?: never) => void, milliseconds?: number): number;

export declare function setInterval(callback: () => void, milliseconds?: number): number;

export declare function clearTimeout(timer: number): void;

export declare function clearInterval(timer: number): void;

export declare class TextDecoder {
  constructor(encoding?: string, options?: { fatal?: boolean; ignoreBOM?: boolean });
  readonly encoding: string;
  decode(bytes?: ArrayBufferView | ArrayBuffer, options?: { stream?: boolean }): string;
}

export declare class TextEncoder {
  encode(text?: string): Uint8Array;
  encodeInto(text: string, destination: Uint8Array): { read: number; written: number };
}

export declare class URL {
  constructor(url: string | URL, base?: string | URL);
  static canParse(url: string, base?: string): boolean;
  static parse(url: string, base?: string): URL | null;
  readonly origin: string;
  readonly searchParams: URLSearchParams;
  href: string;
  protocol: string;
  username: string;
  password: string;
  host: string;
  hostname: string;
  port: string;
  pathname: string;
  search: string;
  hash: string;
  toJSON(): string;
}

export declare class URLSearchParams {
  constructor(init?: string | Record<string, string> | Iterable<[string, string]>);
  readonly size: number;
  get(name: string): string | null;
  getAll(name: string): string[];
  has(name: string): boolean;
  set(name: string, value: string): void;
  append(name: string, value: string): void;
  delete(name: string): void;
  sort(): void;
  forEach(callback: (value: string, name: string) => void): void;
  keys(): IterableIterator<string>;
  values(): IterableIterator<string>;
  entries(): IterableIterator<[string, string]>;
  [Symbol.iterator](): IterableIterator<[string, string]>;
}
