// Where one input ends and the next begins.
import type TypeScript from "typescript";
import { parseTypeScript, typescript } from "../compile/typescript";

const UNTERMINATED_TEMPLATE = 1160;
const UNTERMINATED_COMMENT = 1010;

export const isCommand = (line: string): boolean => /^\s*:[a-z?]/i.test(line);

export const startsWithDot = (text: string): boolean => /^\s*\??\.[\p{ID_Start}_$]/u.test(text);

const isBlank = (line: string): boolean => /^\s*(\/\/.*)?$/.test(line);

/** A signature, whose implementation is still to come. */
function isOverload(statement: TypeScript.Statement | undefined): boolean {
  return (
    !!statement &&
    typescript().isFunctionDeclaration(statement) &&
    !statement.body &&
    !/^declare\b/.test(statement.getText())
  );
}

/** Whether more lines could still make it valid. */
function isIncomplete(text: string): boolean {
  const { file, error } = parseTypeScript(startsWithDot(text) ? `previous${text}` : text);
  // The parser lets a declaration end in a comma.
  if (!error) return file.text[file.endOfFileToken.pos - 1] === "," || isOverload(file.statements.at(-1));
  return (
    error.code === UNTERMINATED_TEMPLATE ||
    error.code === UNTERMINATED_COMMENT ||
    error.start >= file.endOfFileToken.pos
  );
}

/** Whether the first line with code must continue the line before, as `.map(f)` must. Undefined if all are blank. */
export function continuesPrevious(lines: Iterable<string>): boolean | undefined {
  for (const line of lines) {
    if (!isBlank(line)) {
      return startsWithDot(line) || /^\s*((else|catch|finally)\b|\?|&&|\||\+\s|\*\s|\{\s*$)/.test(line);
    }
  }
  return undefined;
}

/** `{ a: 1 }` is meant as an object, though JavaScript would read a block. */
export function asExpression(text: string): string {
  const braced = /^\s*(\{[^]*\})\s*;?\s*$/.exec(text)?.[1];
  return braced && !parseTypeScript(`(${braced})`).error ? `(${braced})` : text;
}

export function importsIn(text: string): string[] {
  if (!text.includes("import")) return [];
  return parseTypeScript(text)
    .file.statements.filter(typescript().isImportDeclaration)
    .map((statement) => statement.getText());
}

/** Gathers lines into inputs. */
export class Assembler {
  #lines: string[] = [];

  get isEmpty(): boolean {
    return this.#lines.length === 0;
  }

  /** Returns whether the lines so far make a whole input. */
  add(line: string): boolean {
    if (this.isEmpty && isBlank(line)) return false;
    this.#lines.push(line);
    return isCommand(this.#lines[0]) || !isIncomplete(this.#lines.join("\n"));
  }

  /** The lines so far, each with its end. */
  get held(): string {
    return this.#lines.map((line) => `${line}\n`).join("");
  }

  get holdsCommand(): boolean {
    return !this.isEmpty && isCommand(this.#lines[0]);
  }

  take(): string {
    return this.#lines.splice(0).join("\n");
  }
}

/** The inputs that a file's lines would make if they were pasted, each with the line that it starts on. */
export function* inputsIn(text: string): Generator<{ text: string; line: number }> {
  const lines = text.split(/\r?\n/);
  const assembler = new Assembler();
  let first = 0;
  for (const [index, line] of lines.entries()) {
    if (assembler.isEmpty) first = index + 1;
    if (assembler.add(line) && (assembler.holdsCommand || !continuesPrevious(lines.values().drop(index + 1)))) {
      yield { text: assembler.take(), line: first };
    }
  }
  if (!assembler.isEmpty) yield { text: assembler.take(), line: first };
}
