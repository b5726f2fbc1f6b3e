import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import type TypeScript from "typescript";
import { isInReach } from "../../storage/file-systems/confinement";
import { typescript } from "../compile/typescript";

/** Written by `bin/declarations.js`. */
const GLOBALS = ["globals", "pairs"].map((name) => fileURLToPath(new URL(`types/${name}.d.ts`, import.meta.url)));

/** A source file in memory, with the virtual files that it imports. It lasts as long as something refers to it. */
export interface VirtualFile {
  path: string;
  text: string;
  imports: VirtualFile[];
}

/** TypeScript's view of one input at a time, with whatever that imports. */
export class Project {
  readonly service: TypeScript.LanguageService;
  #files = new Map<string, string>();
  /** The service asks for every file for each program, so those that never change are read once. */
  readonly #ours = new Map<string, string | undefined>();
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
    const isOurs = (path: string): boolean => ours.some((directory) => path.startsWith(directory));
    const readFile = (path: string): string | undefined => {
      if (!isOurs(path)) return this.#files.get(path) ?? (isInReach(path) ? ts.sys.readFile(path) : undefined);
      if (!this.#ours.has(path)) this.#ours.set(path, ts.sys.readFile(path));
      return this.#ours.get(path);
    };
    this.service = ts.createLanguageService({
      getCompilationSettings: () => options,
      getProjectVersion: () => String(this.#version),
      getScriptFileNames: () => [...GLOBALS, this.#root],
      getScriptVersion: (path) => this.#files.get(path) ?? (isOurs(path) ? "" : this.#epoch),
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

  /** The user's files are read again when they are next imported. */
  forgetFiles(): void {
    this.#epoch = String(++this.#version);
  }

  open(root: VirtualFile): { program: TypeScript.Program; file: TypeScript.SourceFile } {
    const reached = new Set([root]);
    for (const { imports } of reached) for (const file of imports) reached.add(file);
    this.#files = new Map(reached.values().map(({ path, text }) => [path, text]));
    this.#root = root.path;
    this.#version++;
    const program = this.service.getProgram() as TypeScript.Program;
    return { program, file: program.getSourceFile(root.path) as TypeScript.SourceFile };
  }
}
