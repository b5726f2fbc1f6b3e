// Inputs of earlier runs. The file is JSON Lines: a header with the format's version, then one string for each input.
import * as fs from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

const VERSION = 1;
const HEADER = `${JSON.stringify({ format: "tshell-history", version: VERSION })}\n`;

function parse(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined; // A line that a crash cut short.
  }
}

/** The file is only ever appended to, a whole line at a time, so that several shells can share it. */
export class History {
  /** Oldest first. */
  readonly inputs: string[] = [];
  #path: string | undefined;
  readonly #warn: (message: string) => void;

  constructor(warn: (message: string) => void, usesFile: boolean) {
    this.#warn = warn;
    this.#path = (usesFile && (process.env.TSHELL_HISTORY ?? join(homedir(), ".tshell_history"))) || undefined;
    this.#attempt((path) => {
      const text = fs.existsSync(path) ? fs.readFileSync(path, "utf8") : "";
      if (text === "") return fs.appendFileSync(path, HEADER, { mode: 0o600 });
      if (!text.startsWith(HEADER)) throw new Error(`it is not a tshell history of version ${VERSION}`);
      fs.chmodSync(path, 0o600); // Inputs may hold passwords.
      if (!text.endsWith("\n")) fs.appendFileSync(path, "\n");
      for (const entry of text.split("\n").map(parse)) if (typeof entry === "string") this.inputs.push(entry);
    });
  }

  add(input: string): void {
    if (input === this.inputs.at(-1)) return;
    this.inputs.push(input);
    this.#attempt((path) =>
      fs.appendFileSync(path, `${fs.existsSync(path) ? "" : HEADER}${JSON.stringify(input)}\n`, { mode: 0o600 }),
    );
  }

  #attempt(action: (path: string) => void): void {
    try {
      if (this.#path) action(this.#path);
    } catch (error) {
      this.#warn(`history is not being kept in ${this.#path}: ${(error as Error).message}`);
      this.#path = undefined;
    }
  }
}
