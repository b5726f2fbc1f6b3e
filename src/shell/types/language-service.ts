import { fileURLToPath } from "node:url";
import type TypeScript from "typescript";
import { typescript } from "../compile/typescript";

/** Written by `bin/build.js`. */
const GLOBALS = ["globals", "pairs"].map((name) => fileURLToPath(new URL(`types/${name}.d.ts`, import.meta.url)));

/** TypeScript's view of files that exist only here. Each program has one root, and whatever that imports. */
export class Project {
  readonly service: TypeScript.LanguageService;
  readonly #files = new Map<string, { text: string; version: string }>();
  #root = "";
  #version = 0;

  constructor() {
    const ts = typescript();
    const options: TypeScript.CompilerOptions = {
      strict: true,
      useUnknownInCatchVariables: false,
      target: ts.ScriptTarget.ESNext,
      lib: ["lib.esnext.d.ts"],
      types: [],
      module: ts.ModuleKind.Preserve,
      moduleDetection: ts.ModuleDetectionKind.Force,
      allowImportingTsExtensions: true,
      allowJs: true,
      skipLibCheck: true,
      noEmit: true,
      noErrorTruncation: true,
    };
    const readFile = (path: string): string | undefined => this.#files.get(path)?.text ?? ts.sys.readFile(path);
    this.service = ts.createLanguageService({
      getCompilationSettings: () => options,
      getProjectVersion: () => String(this.#version),
      getScriptFileNames: () => [...GLOBALS, this.#root],
      getScriptVersion: (path) => this.#files.get(path)?.version ?? "",
      getScriptSnapshot: (path) => {
        const text = readFile(path);
        return text === undefined ? undefined : ts.ScriptSnapshot.fromString(text);
      },
      getCurrentDirectory: () => process.cwd(),
      getDefaultLibFileName: ts.getDefaultLibFilePath,
      fileExists: (path) => this.#files.has(path) || ts.sys.fileExists(path),
      directoryExists: ts.sys.directoryExists,
      realpath: ts.sys.realpath,
      readFile,
      jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo,
    });
  }

  /** Adds or replaces a file without making it the root. */
  write(path: string, text: string): void {
    this.#files.set(path, { text, version: String(++this.#version) });
  }

  open(path: string, text: string): { program: TypeScript.Program; file: TypeScript.SourceFile } {
    this.write((this.#root = path), text);
    const program = this.service.getProgram() as TypeScript.Program;
    return { program, file: program.getSourceFile(path) as TypeScript.SourceFile };
  }
}
