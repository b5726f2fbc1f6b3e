// TypeScript takes a fifth of a second to load, so nothing imports it: it is required on first use.
import { createRequire } from "node:module";
import type * as TsNode from "ts-node";
import type TypeScript from "typescript";
import type { Location } from "../../engine/protocol/failure";

const require = createRequire(import.meta.url);

export const typescript = (): typeof TypeScript => require("typescript") as typeof TypeScript;

/** A fault in the text of the user's code, which therefore has not run. */
export class CompileError extends Error {
  readonly location: Location | undefined;

  constructor(message: string, location?: Location) {
    super(message);
    this.location = location;
  }
}

export function locationAt(file: string, text: string, offset: number): Location {
  const before = text.slice(0, offset).split("\n");
  const line = before.length;
  return { file, line, column: before[line - 1].length + 1, text: text.split("\n")[line - 1].trimEnd() };
}

export interface Parsed {
  file: TypeScript.SourceFile;
  error?: TypeScript.DiagnosticWithLocation;
}

let lastParsed: Parsed | undefined;

export function parseTypeScript(text: string): Parsed {
  if (lastParsed?.file.text === text) return lastParsed;
  const ts = typescript();
  const options = {
    languageVersion: ts.ScriptTarget.Latest,
    // As a module, so that `await` is a keyword.
    setExternalModuleIndicator: (file: object) => void Object.assign(file, { externalModuleIndicator: true }),
  };
  const file = ts.createSourceFile("input.ts", text, options, true);
  const [error] = (file as unknown as { parseDiagnostics: TypeScript.DiagnosticWithLocation[] }).parseDiagnostics;
  return (lastParsed = { file, error });
}

const FORMATS = {
  /** A later input may use an import that this one does not. */
  prompt: { module: "esnext", verbatimModuleSyntax: true },
  script: { module: "esnext" },
  module: { module: "commonjs", esModuleInterop: true, allowJs: true },
};

const services = new Map<string, TsNode.Service>();

export interface Transpiled {
  code: string;
  /** The source map, as JSON in base64. */
  map: string;
}

export function transpile(text: string, format: keyof typeof FORMATS, isTypeScript = true): Transpiled {
  if (!services.has(format)) {
    const compilerOptions = {
      target: "es2024",
      strict: false,
      alwaysStrict: false,
      ignoreDeprecations: "6.0",
      ...FORMATS[format],
    };
    const options = {
      transpileOnly: true,
      skipProject: true,
      compiler: require.resolve("typescript"),
      compilerOptions,
    };
    services.set(
      format,
      (require("ts-node") as typeof TsNode).create({ ...options, pretty: false, files: false, swc: false }),
    );
  }
  const output = services.get(format)?.compile(text, isTypeScript ? "/input.ts" : "/input.js") ?? "";
  const comment = output.lastIndexOf("//# sourceMappingURL=");
  return { code: output.slice(0, comment), map: output.slice(output.indexOf(",", comment) + 1) };
}
