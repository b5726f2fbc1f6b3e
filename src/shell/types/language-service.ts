import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import type TypeScript from "typescript";
import { isInReach } from "../../storage/confinement";
import { typescript } from "../compile/typescript";

/** Written by `bin/build.js`. */
const GLOBALS = ["globals", "pairs"].map((name) => fileURLToPath(new URL(`types/${name}.d.ts`, import.meta.url)));

/** TypeScript's view of files that exist only here. Each program has one root, and whatever that imports. */
export class Project {
  readonly service: TypeScript.LanguageService;
  readonly #files = new Map<string, { text: string; version: string }>();
  #root = "";
  #version = 0;
  /** The version of the user's files on disk. */
  #epoch = "";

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
    // A type error can quote a file, so the checker reaches no further than the user's code does.
    const ours = [GLOBALS[0], ts.getDefaultLibFilePath(options)].map(
      (path) => `${dirname(path).replaceAll("\\", "/")}/`,
    );
    const isReadable = (path: string): boolean =>
      ours.some((directory) => path.startsWith(directory)) || isInReach(path);
    const readFile = (path: string): string | undefined =>
      this.#files.get(path)?.text ?? (isReadable(path) ? ts.sys.readFile(path) : undefined);
    this.service = ts.createLanguageService({
      getCompilationSettings: () => options,
      getProjectVersion: () => String(this.#version),
      getScriptFileNames: () => [...GLOBALS, this.#root],
      getScriptVersion: (path) =>
        this.#files.get(path)?.version ?? (ours.some((directory) => path.startsWith(directory)) ? "" : this.#epoch),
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

  forgetFiles(): void {
    this.#files.clear();
    this.#epoch = String(++this.#version);
  }

  open(path: string, text: string): { program: TypeScript.Program; file: TypeScript.SourceFile } {
    this.write((this.#root = path), text);
    const program = this.service.getProgram() as TypeScript.Program;
    return { program, file: program.getSourceFile(path) as TypeScript.SourceFile };
  }
}
