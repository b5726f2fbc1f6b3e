// The process behind `rdd.pipe`. The task gives input only when the process can take it and takes output whenever
// there is some, so neither can wait for the other for ever.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { StringDecoder } from "node:string_decoder";
import iconv from "iconv-lite";
import { errorCode } from "../../storage/errors";
import type { ExecutorServices, SpawnOptions } from "../protocol/services";

/** A new directory under `scratch`, with a link to each entry of the working directory. */
function makeWorkingDirectory(scratch: string): string {
  mkdirSync(join(scratch, "tasks"), { recursive: true });
  const directory = mkdtempSync(join(scratch, "tasks", "pipe-"));
  for (const name of readdirSync(".")) symlinkSync(resolve(name), join(directory, name));
  return directory;
}

interface Coding {
  encoder: { write(text: string): Buffer | string };
  decoder: { write(bytes: Buffer): string; end(): string | undefined };
}

/** Java writes UTF-16 high byte first, and leaves the byte-order mark in UTF-8 that it reads. */
function codingOf(encoding = "utf-8"): Coding {
  if (/^utf-?8$/i.test(encoding)) return { encoder: { write: (text) => text }, decoder: new StringDecoder() };
  if (!iconv.encodingExists(encoding)) throw new Error(`there is no encoding "${encoding}"`);
  if (!/^utf-?16$/i.test(encoding)) return { encoder: iconv.getEncoder(encoding), decoder: iconv.getDecoder(encoding) };
  return {
    encoder: iconv.getEncoder("utf16be", { addBOM: true }),
    decoder: iconv.getDecoder(encoding, { defaultEncoding: "utf16be" }),
  };
}

export class PipedCommand {
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #name: string;
  readonly #coding: Coding;
  readonly #directory: string | undefined;
  #wake = (): void => {};
  /** The last line so far, which has no end yet. */
  #partial = "";
  #ending: { error?: string } | undefined;

  constructor(command: string[], options: SpawnOptions, scratch: string, printError: (text: string) => void) {
    this.#name = command.join(" ");
    this.#coding = codingOf(options.encoding);
    const cwd = (this.#directory = options.separateWorkingDir ? makeWorkingDirectory(scratch) : undefined);
    const env = { ...process.env, ...(cwd && { PWD: cwd }), ...options.environment };
    this.#child = spawn(command[0], command.slice(1), { cwd, env });
    const { stdin, stdout, stderr } = this.#child;
    const wake = (): void => this.#wake();
    stdin.on("drain", wake).on("error", wake); // A command such as `head` may stop reading.
    stdout.on("readable", wake);
    stderr.setEncoding("utf8").on("data", printError);
    this.#child.on("error", (error) => {
      this.#end(
        `Cannot run program "${command[0]}": ${errorCode(error) === "ENOENT" ? "no such command" : error.message}`,
      );
    });
    this.#child.on("close", (status, signal) => {
      this.#end(
        status === 0 || options.ignoresStatus
          ? undefined
          : `Subprocess exited with status ${status ?? signal}. Command ran: ${this.#name}`,
      );
    });
  }

  #end(error: string | undefined): void {
    this.#ending ??= { error };
    this.#wake();
  }

  async exchange(input: string | null | undefined): Promise<ReturnType<ExecutorServices["exchange"]>> {
    const { stdin, stdout } = this.#child;
    if (input === null) stdin.end();
    else if (input) stdin.write(this.#coding.encoder.write(input));
    for (;;) {
      const bytes = stdout.read() as Buffer | null;
      const text = bytes ? this.#coding.decoder.write(bytes) : "";
      const end = text.lastIndexOf("\n") + 1;
      const lines = end > 0 ? this.#partial + text.slice(0, end) : "";
      this.#partial = end > 0 ? text.slice(end) : this.#partial + text;
      const hungry = stdin.writable && !stdin.writableNeedDrain;
      if (lines || (hungry && !this.#ending)) return { lines, hungry, done: false };
      if (bytes) continue;
      if (this.#ending?.error) throw new Error(this.#ending.error);
      if (this.#ending) return { lines: this.#partial + (this.#coding.decoder.end() ?? ""), hungry: false, done: true };
      await new Promise<void>((resolve) => (this.#wake = resolve));
    }
  }

  close(): void {
    this.#child.kill("SIGKILL");
    for (const stream of this.#child.stdio) stream?.destroy();
    if (this.#directory) rmSync(this.#directory, { recursive: true, force: true, maxRetries: 3 });
  }
}
