// What Tab offers: commands, paths inside strings, and whatever the type checker knows.
import { posix } from "node:path";
import jsTokens from "js-tokens";
import { localFileSystem } from "../../storage/file-systems/local";
import { fileSystemOf } from "../../storage/file-systems/registry";
import { COMMANDS } from "../commands";
import type { Session } from "../session";

/** The candidates, and the end of the line that each would replace. */
export type Completions = [candidates: string[], replaced: string];

async function pathsFor(typed: string): Promise<Completions> {
  const directory = typed.slice(0, typed.lastIndexOf("/") + 1);
  const start = typed.endsWith("/") ? "" : posix.basename(typed);
  try {
    const fileSystem = directory ? fileSystemOf(directory) : localFileSystem;
    const entries = await fileSystem.list(fileSystem.normalize(directory || "."));
    const shown = entries.filter(
      ({ name }) => name.startsWith(start) && (start !== "" || !name.startsWith(".")) && !/\p{Cc}/u.test(name),
    );
    return [shown.map(({ name, kind }) => name + (kind === "directory" ? "/" : "")), start];
  } catch {
    return [[], start];
  }
}

/** If the text ends inside a string literal, the part of that string typed so far. */
function openString(text: string): string | undefined {
  const last = [...jsTokens(text)].at(-1);
  return last && "closed" in last && !last.closed && /^["'`]/.test(last.value) ? last.value.slice(1) : undefined;
}

async function completeCode(session: Session, text: string): Promise<Completions> {
  const string = openString(text);
  const known = await session.complete(text, string ?? /[\p{ID_Continue}$]*$/u.exec(text)?.[0] ?? "");
  return string === undefined || known[0].length > 0 ? known : pathsFor(string.slice(string.lastIndexOf(",") + 1));
}

export async function complete(session: Session, text: string): Promise<Completions> {
  const [, typed, gap, argument] = /^\s*:(\S*)(\s*)(.*)$/s.exec(text) ?? [];
  if (typed === undefined) return completeCode(session, text);
  const names = Object.keys(COMMANDS).filter((name) => name.startsWith(typed));
  if (!gap) return [names.map((name) => `:${name}`), `:${typed}`];
  const { completes } = COMMANDS[names[0]] ?? {};
  const word = argument.split(/\s/).at(-1) ?? "";
  if (completes === "path") return pathsFor(word.replace(/^["']/, ""));
  if (completes === "code") return completeCode(session, argument);
  if (completes !== "api-name") return [[], word];
  const start = word.slice(word.lastIndexOf(".") + 1);
  const known = (await import("../types/reference")).allEntries().map(({ name }) => name);
  return [[...new Set(known.filter((name) => name.startsWith(start)))].sort(), start];
}
