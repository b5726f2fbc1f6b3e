// Each executor loads a package afresh, so a change of its settings in the driver does not hold in tasks. This notices
// such a change, through the hooks that `shell/compile/effects.ts` calls, and warns once tasks can use the package.
import { packageOf } from "../../protocol/packages";
import { services, side } from "../platform/bridge";
import { packageFiles, packagesThatImport } from "./modules";
import { standardGlobals } from "../platform/scripts";
import { knownPathOf, packagesInTasks } from "./well-known";

/** A call that returns something is taken for a setting only by its name. */
const SETTER =
  /(^|\.)(set|config|extend|use|register|define|install|enable|disable|seed|mixin|updateLocale|locale$)\w*$/;

/** The changes that have not been warned of, as code, each with its package. A built-in object has none. */
const changes = new Map<string, string | undefined>();
let holdsEverywhere = false;

function note(code: string, name: string | undefined): void {
  if (holdsEverywhere) changes.delete(code);
  else changes.set(code, name);
}

const isObject = (value: unknown): value is object => Object(value) === value;

/** The package that exports a value. */
function exporterOf(value: unknown): string | undefined {
  const root = packageFiles.length > 0 && isObject(value) ? knownPathOf(value)?.[0] : undefined;
  return root && packageOf(root);
}

export const PACKAGE_SETTINGS_HOOKS = {
  /** Around a call or an assignment whose value is not used, but perhaps echoed. `subject` is what its text starts with. */
  effect<T>(
    result: T,
    subject: unknown,
    text: string,
    kind: "assignment" | "statement" | "result",
    takesLiteral: boolean,
  ): T {
    if (side !== "driver") return result;
    const name = exporterOf(subject);
    if (kind === "assignment") {
      const isBuiltIn = isObject(subject) && subject === standardGlobals[text.slice(0, text.indexOf("."))];
      if (name || isBuiltIn) note(`${text} = …`, name);
    } else if (name) {
      const returnsNoData = result === undefined || exporterOf(result) !== undefined;
      const isSetter = SETTER.test(text) && (returnsNoData || takesLiteral || !isObject(result));
      if (isSetter || (kind === "statement" && returnsNoData)) note(`${text}(…)`, name);
    }
    return result;
  },

  /** Around the import of a plug-in or a polyfill, of which nothing is used. */
  importedForEffect(_module: unknown, specifier: string): void {
    const name = packageOf(`node_modules/${specifier}`);
    if (side === "driver") note(`require(${JSON.stringify(specifier)})`, name === specifier ? undefined : name);
  },
};

/** Runs what executors will run too. */
export function changingEverywhere(change: () => unknown): void {
  holdsEverywhere = true;
  try {
    change();
  } finally {
    holdsEverywhere = false;
  }
}

export function warnOfDriverOnlySettings(): void {
  for (const [code, name] of changes) {
    if (name && ![...packagesThatImport(name), "*"].some((user) => packagesInTasks.has(user))) continue;
    changes.delete(code);
    const reason = name ? `each executor loads ${name} afresh` : "each executor has built-in objects of its own";
    services.warn(
      `${code} holds only in the driver, since ${reason}. For tasks too, write sc.setUpExecutors(() => { ${code} })`,
    );
  }
}
