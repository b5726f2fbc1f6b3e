// What the first records say about the types of the fields. JSON states its types, so a text stays one unless a type is
// asked for, or tidy finds that its field holds numbers.
import type { Notify } from "../../portable/problems/kinds";
import { meansMissing } from "../../portable/tables/cells";
import { type Doubt, mayHoldValues } from "../../portable/tables/column-doubts";
import {
  announce,
  type ColumnSample,
  doubtAbout,
  givenType,
  notationIn,
  settleMark,
  typeColumn,
} from "../../portable/tables/column-typing";
import type { TypedColumn } from "../../portable/tables/typed-columns";
import type { PlanContext } from "../format";
import type { JsonOptions } from "./descriptor";
import { wrappedArraysOf } from "./layout";
import { type FieldTypes, isRecord, visitField } from "./portable/field-types";
import { type JsonSample, namesInOrder, sampleJson } from "./sample";

/** How many files and bytes are looked at: to settle types, and only to give notices. */
const FOR_TYPES = [16, 2 ** 20] as const;
const FOR_NOTICES = [1, 2 ** 16] as const;

const MOST_FIELDS = 1000;
const MOST_NAMES_LISTED = 20;

interface Field {
  name: string;
  /** Its values that are texts, and not empty. */
  texts: string[];
  /** Its other values, less nulls. */
  others: unknown[];
}

/** Those that `types` names, and unless it is `false`, those at the top of the records. */
function fieldsOf(records: unknown[], { types, nullValues }: JsonOptions): Field[] {
  const values = new Map<string, unknown[]>();
  for (const record of types === false ? [] : records.filter(isRecord)) {
    for (const name in record) {
      if (!values.has(name) && values.size < MOST_FIELDS) values.set(name, []);
      values.get(name)?.push(record[name]);
    }
  }
  for (const path of Object.keys(typeof types === "object" ? types : {})) {
    const found: unknown[] = [];
    visitField(records, path, (holder, name) => void found.push(holder[name]));
    values.set(path, found.flat(Infinity));
  }
  return [...values].map(([name, all]) => ({
    name,
    texts: all
      .filter((value) => typeof value === "string")
      .filter((text) => text.trim() && !nullValues?.includes(text)),
    others: all.filter((value) => typeof value !== "string" && value !== null),
  }));
}

/** A cell of the value's type, which says nothing about the decimal mark. */
const standIn = (value: unknown): string =>
  typeof value === "number" ? "0" : typeof value === "object" ? "{}" : String(value);

/** The type that tidy gives a field, if it gives one. */
function tidyColumn({ name, texts, others }: Field, options: JsonOptions): TypedColumn | undefined {
  const cells = [
    ...texts,
    ...others.map((value) => standIn(texts.length === 0 && typeof value === "bigint" ? 0 : value)),
  ];
  if (!mayHoldValues(cells)) return undefined;
  const column = typeColumn([name, cells], { ...options, tidy: true });
  const isTyped = column.type === "boolean" ? others.length > 0 : column.type === "number" || column.type === "bigint";
  return isTyped ? column : undefined;
}

/** The last word of a name such as `id`, `user_id` or `postalCode`. */
const lastWordOf = (name: string): string => /[A-Z]?[a-z]*$|[A-Z]+$/.exec(name)?.[0].toLowerCase() ?? "";

/** Whether a field is named as a label, not an amount, and is text throughout: its writer meant it so. */
const holdsLabels = ({ name, others }: Field): boolean =>
  others.length === 0 && /^(id|key|zip|(zip|post)?code|version|phone|sku|isbn)$/.test(lastWordOf(name));

function doubtAboutField(field: Field, options: JsonOptions): Doubt[] {
  if (holdsLabels(field)) return [];
  const [cell] = field.texts;
  const type = cell === undefined ? undefined : tidyColumn(field, options)?.type;
  return type ? [{ kind: "untidy-field", column: field.name, cell, type: meansMissing(cell) ? "null" : type }] : [];
}

async function announceWrapper({ text, arrangement }: JsonSample, options: JsonOptions, notify: Notify): Promise<void> {
  if (arrangement.items !== undefined || (options.layout && !options.tidy) || options.tidy === false) return;
  const arrays = await wrappedArraysOf(text, await text.head());
  // Several arrays in a record are common, and worth a word only to a user who expects tidy to choose.
  if (arrays.length === 1 || (arrays.length > 1 && options.tidy)) notify({ kind: "wrapped", path: text.path, arrays });
}

function announceUnseen(records: unknown[], { types }: JsonOptions, path: string, notify: Notify): void {
  for (const column of Object.keys(typeof types === "object" && records.length > 0 ? types : {})) {
    let isSeen = false;
    visitField(records, column, () => void (isSeen = true));
    if (isSeen) continue;
    const names = [...new Set(records.filter(isRecord).flatMap(Object.keys))].slice(0, MOST_NAMES_LISTED);
    notify({ kind: "unseen-field", path, column, names });
  }
}

export interface JsonSurvey {
  /** Absent if the records stay as they are parsed. */
  fields?: FieldTypes;
  /** The columns that change something in the sample, or were asked for. */
  shown: TypedColumn[];
  /** The fields in the order of the text, if any has a number for its name. */
  names: string[];
}

export async function surveyJson(context: PlanContext<JsonOptions>): Promise<JsonSurvey> {
  const {
    source: { options },
    notify,
  } = context;
  const [count, length] = options.tidy || typeof options.types === "object" ? FOR_TYPES : FOR_NOTICES;
  const samples = await sampleJson(context, count, length);
  const records = samples.flatMap((sample) => sample.records);
  const fields = fieldsOf(records, options);
  const mark = settleMark(
    fields.map(({ name, texts }): ColumnSample => [name, texts]),
    options,
  );
  const settled = { ...options, decimal: mark.decimal };

  const columns: TypedColumn[] = [];
  const shown: TypedColumn[] = [];
  const doubts: Doubt[] = [];
  for (const field of fields) {
    const { name, texts } = field;
    const column = givenType(options, name)
      ? typeColumn([name, texts], settled)
      : options.tidy && tidyColumn(field, settled);
    if (column) {
      columns.push(column);
      if (column.asked || texts.length > 0) shown.push(column);
      doubts.push(...[doubtAbout(column, texts, options, mark) ?? []].flat());
    } else if (options.tidy === undefined) doubts.push(...doubtAboutField(field, settled));
  }

  if (samples.length > 0) {
    const { path } = samples[0].text;
    await announceWrapper(samples[0], options, notify);
    announceUnseen(records, options, path, notify);
    announce(doubts, path, notify);
  }
  const isNeeded = columns.length > 0 || options.nullValues !== undefined;
  return { fields: isNeeded ? { ...notationIn(settled), columns } : undefined, shown, names: namesInOrder(samples) };
}
