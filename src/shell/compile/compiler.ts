// From the user's TypeScript to code for an isolate: ts-node removes the types, and our two passes follow.
import { readFileSync } from "node:fs";
import { isAbsolute, relative } from "node:path";
import type { Program } from "acorn";
import type { Frame, Location } from "../../engine/protocol/failure";
import type { ModuleCode } from "../../engine/protocol/services";
import { checkReach } from "../../storage/confinement";
import { attempt } from "../../storage/errors";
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

export class Compiler {
  readonly #sources = new Sources();
  /** Compiled once, so that the driver and every executor run the same version of a file. */
  readonly #modules = new Map<string, ModuleCode>();

  compileInput(text: string, file: string, kind: InputKind): Compiled {
    checkSyntax(file, text);
    const source = { file, original: text, transpiled: transpile(text, kind === "prompt" ? "prompt" : "script") };
    const { code } = source.transpiled;
    const program = parseOrExplain(source, () => parseJavaScript(code, { sourceType: "module" }));
    const edits = new Edits();
    const rewriter = new TopLevelRewriter(edits, kind !== "script");
    edits.insert(0, HEADER + (code.startsWith("#!") ? "//" : ""));
    rewriter.rewrite(program);
    edits.insert(code.length, FOOTER);
    return { ...this.#finish(source, edits), names: [...new Set(rewriter.names)] };
  }

  #finish(source: Source, wrapping: Edits): { code: string; script: string } {
    const id = this.#sources.nextId();
    const wrapped = wrapping.apply(source.transpiled.code);
    const marking = new Edits();
    markClosures(
      parseOrExplain(source, () => parseJavaScript(wrapped), MODULE_HEADER.length),
      wrapped,
      id,
      marking,
    );
    const final = marking.apply(wrapped);
    this.#sources.add(id, { ...source, edits: [wrapping, marking], final });
    return { code: final, script: `user:${id}` };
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
    const text =
      path === ""
        ? ""
        : attempt("read it", () => readFileSync(checkReach(path), "utf8"))
            .replace(/^\ufeff/, "")
            .replace(/^#!/, "//");
    const isPackage = path === "" || /[\\/]node_modules[\\/]/.test(path);
    const plain = (body: string): ModuleCode => ({
      code: `${MODULE_HEADER}${body}${FOOTER}`,
      script: `package:${encodeURI(path)}`,
      isPackage,
    });
    if (path.endsWith(".json"))
      return (JSON.parse(text), plain(`module.exports = JSON.parse(${JSON.stringify(text)})`));
    const isTypeScript = /\.[cm]?ts$/.test(path);
    if (isPackage)
      return plain(isTypeScript || ES_MODULE_SYNTAX.test(text) ? transpile(text, "module", isTypeScript).code : text);

    const shown = relative(process.cwd(), path);
    const file = shown.startsWith("..") || isAbsolute(shown) ? path : shown;
    if (isTypeScript) checkSyntax(file, text);
    const transpiled = transpile(text, "module", isTypeScript);
    const edits = new Edits();
    edits.insert(0, MODULE_HEADER);
    edits.insert(transpiled.code.length, FOOTER);
    return { ...this.#finish({ file, original: text, transpiled }, edits), isPackage };
  }

  forgetModules(): void {
    this.#modules.clear();
  }

  locate(frames: Frame[]): Location[] {
    return frames.flatMap((frame) => this.#sources.locate(frame));
  }
}
