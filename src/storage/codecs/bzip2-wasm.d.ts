declare module "bzip2-wasm" {
  export default class BZip2 {
    init(): Promise<void>;
    compress(content: Uint8Array, level: number, room: number): Uint8Array;
    decompress(stream: Uint8Array, room: number): Uint8Array;
  }
}
