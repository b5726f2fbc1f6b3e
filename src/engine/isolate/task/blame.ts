// Where in a stage an error arose. The innermost code that knows the operator, or the record, has its say first.
import { SparkException } from "../platform/errors";
import { preview } from "../platform/inspect";
import { promised } from "../platform/promises";

export interface Blame {
  thrown: unknown;
  site?: string;
  record?: string;
}

let latest: Blame | undefined;

/** Returns `thrown`, for throwing again. */
export function blame(thrown: unknown, site: string | undefined, ...record: [unknown?]): unknown {
  if (!latest || latest.thrown !== thrown) latest = { thrown };
  if (latest.site === undefined && record.length > 0) latest.record ??= preview(record[0]);
  latest.site ??= site;
  return thrown;
}

export function takeBlame(thrown: unknown): Blame {
  const found = latest && latest.thrown === thrown ? latest : { thrown };
  latest = undefined;
  return found;
}

export function notAPair(site: string | undefined, record: unknown): unknown {
  return blame(new SparkException(`expected a [key, value] pair, but got ${preview(record)}`), site);
}

export function asIterable(result: unknown): Iterable<unknown> {
  if (typeof (result as Iterable<unknown> | undefined)?.[Symbol.iterator] === "function") {
    return result as Iterable<unknown>;
  }
  if (result instanceof Promise) throw promised();
  throw new SparkException(`the function must return an array or another iterable, but returned ${preview(result)}`);
}
