// From the user's TypeScript to code for an isolate: ts-node removes the types, and our three passes follow.
import { isAbsolute, relative } from "node:path";
import type { Program } from "acorn";
import type { Frame, Location } from "../../engine/protocol/failure";
import type { ModuleCode } from "../../engine/protocol/services";
import { readCode } from "../input/code-files";
import { rewriteClasses } from "./classes";
import { markClosures } from "./closures";
import { Edits } from "./edits";
import { originalLocation, Sources, type Unit } from "./sources";
import { FOOTER, HEADER, TopLevelRewriter } from "./top-level";
import { parseJavaScript } from "./tree";
import { CompileError, locationAt, parseTypeScript, transpile, typescript } from "./typescript";

export interface Compiled {
  code: string;
  script: string;
  /** The globals that it declares. */
  names: string[];
}

/** `prompt` declares globals; `command`, for `-e`, and `script` are whole programs. */
export type InputKind = "prompt" | "command" | "script";

type Source = Pick<Unit, "file" | "original" | "transpiled">;

const MODULE_HEADER = "(function (exports, require, module) {\n";
const ES_MODULE_SYNTAX = /(^|[\n;}])\s*(import\s*[\w{*"']|export\s*[\w{*])/;

const isTypeScript = (path: string): boolean => /\.[cm]?ts$/.test(path);

export function checkSyntax(file: string, text: string): void {
  const { error } = parseTypeScript(text);
  if (!error) return;
  throw new CompileError(
    typescript().flattenDiagnosticMessageText(error.messageText, "\n"),
    locationAt(file, text, error.start),
  );
}

/** Acorn finds the early errors that TypeScript leaves to its checker, such as a `break` outside a loop. */
function parseOrExplain(source: Source, parse: () => Program, shift = 0): Program {
  try {
    return parse();
  } catch (error) {
    const { message, pos = 0 } = error as { message: string; pos?: number };
    throw new CompileError(message.replace(/ \(\d+:\d+\)$/, ""), originalLocation(source, pos - shift));
  }
}

function withClosures(source: Source, wrapping: Edits, id: string, names: string[] = []): Unit {
  const wrapped = wrapping.apply(source.transpiled.code);
  const program = parseOrExplain(source, () => parseJavaScript(wrapped), MODULE_HEADER.length);
  const rewriting = new Edits();
  rewriteClasses(program, wrapped, rewriting);
  const rewritten = rewriting.apply(wrapped);
  const marking = new Edits();
  markClosures(rewritten === wrapped ? program : parseJavaScript(rewritten), rewritten, id, marking);
  return { ...source, edits: [wrapping, rewriting, marking], final: marking.apply(rewritten), names };
}

function inputUnit(text: string, file: string, kind: InputKind, id: string): Unit {
  checkSyntax(file, text);
  const source = { file, original: text, transpiled: transpile(text, kind === "prompt" ? "prompt" : "script") };
  const { code } = source.transpiled;
  const program = parseOrExplain(source, () => parseJavaScript(code, { sourceType: "module" }));
  const edits = new Edits();
  const rewriter = new TopLevelRewriter(edits, kind !== "script");
  edits.insert(0, HEADER + (code.startsWith("#!") ? "//" : ""));
  rewriter.rewrite(program);
  edits.insert(code.length, FOOTER);
  return withClosures(source, edits, id, [...new Set(rewriter.names)]);
}

function moduleUnit(text: string, file: string, id: string): Unit {
  if (isTypeScript(file)) checkSyntax(file, text);
  const transpiled = transpile(text, "module", isTypeScript(file));
  const edits = new Edits();
  edits.insert(0, MODULE_HEADER);
  edits.insert(transpiled.code.length, FOOTER);
  return withClosures({ file, original: text, transpiled }, edits, id);
}

/** The body of a module whose functions do not travel: JSON, or a package's file. */
function plainBody(text: string, path: string): string {
  if (path.endsWith(".json")) {
    JSON.parse(text); // Parsed now so that an error can name the file.
    return `module.exports = JSON.parse(${JSON.stringify(text)})`;
  }
  const isCommonJs = !isTypeScript(path) && !ES_MODULE_SYNTAX.test(text);
  return isCommonJs ? text : transpile(text, "module", isTypeScript(path)).code;
}

export class Compiler {
  readonly #sources = new Sources();
  /** Compiled once, so that the driver and every executor run the same version of a file. */
  readonly #modules = new Map<string, ModuleCode>();

  compileInput(text: string, file: string, kind: InputKind): Compiled {
    const { unit, script } = this.#sources.add((id) => inputUnit(text, file, kind, id));
    return { code: unit.final, script, names: unit.names };
  }

  compileModule(path: string): ModuleCode {
    try {
      if (!this.#modules.has(path)) this.#modules.set(path, this.#compileModule(path));
      return this.#modules.get(path) as ModuleCode;
    } catch (error) {
      const { message, location } = error as CompileError;
      throw new Error(
        `cannot import ${location ? `${location.file}:${location.line}:${location.column}` : path}: ${message}`,
        { cause: error },
      );
    }
  }

  #compileModule(path: string): ModuleCode {
    const text = path === "" ? "" : readCode(path, "it").replace(/^#!/, "//");
    const isPackage = path === "" || /[\\/]node_modules[\\/]/.test(path);
    if (isPackage || path.endsWith(".json")) {
      const code = `${MODULE_HEADER}${plainBody(text, path)}${FOOTER}`;
      return { code, script: `package:${encodeURI(path)}`, isPackage };
    }
    const shown = relative(process.cwd(), path);
    const file = shown.startsWith("..") || isAbsolute(shown) ? path : shown;
    const { unit, script } = this.#sources.add((id) => moduleUnit(text, file, id));
    return { code: unit.final, script, isPackage };
  }

  forgetModules(): void {
    this.#modules.clear();
  }

  locate(frames: Frame[]): Location[] {
    return frames.flatMap((frame) => this.#sources.locate(frame));
  }
}
