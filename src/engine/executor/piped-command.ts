// The process behind `rdd.pipe`. The task gives input only when the process can take it and takes output whenever
// there is some, so neither can wait for the other for ever.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { errorCode } from "../../storage/errors";
import type { ExecutorServices } from "../protocol/services";

export class PipedCommand {
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #name: string;
  #wake = (): void => {};
  /** The last line so far, which has no end yet. */
  #partial = "";
  #ending: { error?: string } | undefined;

  constructor(command: string[], environment: Record<string, string>, printError: (text: string) => void) {
    this.#name = command.join(" ");
    this.#child = spawn(command[0], command.slice(1), { env: { ...process.env, ...environment } });
    const { stdin, stdout, stderr } = this.#child;
    const wake = (): void => this.#wake();
    stdin.on("drain", wake).on("error", wake); // A command such as `head` may stop reading.
    stdout.setEncoding("utf8").on("readable", wake);
    stderr.setEncoding("utf8").on("data", printError);
    this.#child.on("error", (error) => {
      this.#end(
        `Cannot run program "${command[0]}": ${errorCode(error) === "ENOENT" ? "no such command" : error.message}`,
      );
    });
    this.#child.on("close", (status, signal) => {
      this.#end(
        status === 0 ? undefined : `Subprocess exited with status ${status ?? signal}. Command ran: ${this.#name}`,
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
    else if (input) stdin.write(input);
    for (;;) {
      const text = (stdout.read() as string | null) ?? "";
      const end = text.lastIndexOf("\n") + 1;
      const lines = end > 0 ? this.#partial + text.slice(0, end) : "";
      this.#partial = end > 0 ? text.slice(end) : this.#partial + text;
      const hungry = stdin.writable && !stdin.writableNeedDrain;
      if (lines || (hungry && !this.#ending)) return { lines, hungry, done: false };
      if (text) continue;
      if (this.#ending?.error) throw new Error(this.#ending.error);
      if (this.#ending) return { lines: this.#partial, hungry: false, done: true };
      await new Promise<void>((resolve) => (this.#wake = resolve));
    }
  }

  close(): void {
    this.#child.kill("SIGKILL");
    for (const stream of this.#child.stdio) stream?.destroy();
  }
}
