// A Delta log has the values of partition columns as text.
import { exactDecimal, exactInteger } from "../../portable/tables/data-types";
import type { Field } from "./schema";

/** Each gives `undefined` for a text that does not fit. */
type Parser = (text: string) => unknown;

const integer: Parser = (text) => (/^[+-]?\d+$/.test(text) ? exactInteger(BigInt(text)) : undefined);

function float(text: string): number | undefined {
  const number = Number(text.replace(/inf$/i, "Infinity"));
  return Number.isNaN(number) && !/^nan$/i.test(text) ? undefined : number;
}

const TIME = /^([+-]?\d{4,6})-(\d\d?)-(\d\d?)(?:[ T](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;

/** A time with no zone is in UTC. */
function time(text: string): Date | undefined {
  const [, year, month, day, clock = "00:00", zone = "Z"] = TIME.exec(text) ?? [];
  if (!year) return undefined;
  const wideYear = (Number(year) < 0 ? "-" : "+") + year.replace(/\D/, "").padStart(6, "0");
  const date = new Date(`${wideYear}-${month.padStart(2, "0")}-${day.padStart(2, "0")}T${clock}${zone}`);
  return Number.isNaN(Number(date)) ? undefined : date;
}

/** The value that Parquet gives for these digits in a column of that `type`, such as `decimal(10,2)`. */
export function decimalOf(text: string, type: string): unknown {
  const scale = parseInt(type.split(",")[1]);
  const [, whole, fraction = "", exponent = 0] = /^([+-]?\d+)(?:\.(\d*))?(?:e([+-]?\d\d?))?$/i.exec(text) ?? [];
  if (!whole) return undefined;
  const digits = BigInt(whole + fraction);
  const shift = scale + Number(exponent) - fraction.length;
  const unit = 10n ** BigInt(Math.abs(shift));
  if (shift >= 0) return exactDecimal(digits * unit, scale);
  return digits % unit === 0n ? exactDecimal(digits / unit, scale) : undefined;
}

/** Spark writes the bytes as UTF-8, and delta-rs spells each as `\u00XX`. */
function binary(text: string): Uint8Array {
  if (!/^(\\u00[\da-f]{2})+$/i.test(text)) return new TextEncoder().encode(text);
  return new Uint8Array(Buffer.from(text.replaceAll("\\u00", ""), "hex"));
}

const PARSERS: Record<string, Parser | undefined> = {
  string: (text) => text,
  byte: integer,
  short: integer,
  integer,
  long: integer,
  float: (text) => (float(text) === undefined ? undefined : Math.fround(float(text) as number)),
  double: float,
  boolean: (text) => (/^(true|false)$/i.test(text) ? /^t/i.test(text) : undefined),
  binary,
  date: time,
  timestamp: time,
  timestamp_ntz: time,
};

/** An empty text is null, whatever the type. */
export function partitionValue({ name, type }: Field, text: string | null | undefined): unknown {
  if (text === null || text === undefined || text === "") return null;
  const kind = typeof type === "string" ? type : "nested";
  const value = kind.startsWith("decimal") ? decimalOf(String(text), kind) : PARSERS[kind]?.(String(text));
  if (value !== undefined) return value;
  throw new Error(`the log gives its ${kind} column "${name}" the value ${JSON.stringify(text)}`);
}
