// The head of a loop over a column batch. It makes each row with an object literal, so that V8 knows the row's shape,
// and need not make it at all where the steps only read its fields.
import type { OpenVector } from "../../../storage/portable/tables/batch-rows";
import type { LoopWriter, Value } from "./loop-writer";

export interface ColumnPage {
  shape: "columns";
  length: number;
  names: string[];
  vectors: OpenVector[];
}

/** V8 keeps a literal with more fields than this as a hash table, and gives up on a loop that is too long. */
export const MOST_LITERAL_FIELDS = 127;

/** For each form: the members of the vector that a cell needs, and the cell's code, given a prefix for their names. */
const CELLS: Record<OpenVector["form"], [members: string[], code: (of: string) => string]> = {
  plain: [["values"], (of) => `${of}values[i]`],
  boolean: [["values"], (of) => `${of}values[i] !== 0`],
  date: [["values"], (of) => `new Date(${of}values[i])`],
  text: [
    ["text", "bounds", "indices", "words"],
    (of) =>
      `${of}indices !== undefined ? ${of}words[${of}indices[i]] : ${of}text.slice(${of}bounds[2 * i], ${of}bounds[2 * i + 1])`,
  ],
  constant: [["value"], (of) => `${of}value`],
};

/** Nulls and dictionaries come and go from page to page, so they are not part of the form. */
export const formOfColumns = ({ names, vectors }: ColumnPage): string =>
  `${JSON.stringify(names)} ${vectors.map(({ form }) => form).join(" ")}`;

export function columnRow(loop: LoopWriter, { names, vectors }: ColumnPage): Value {
  const fields = vectors.map(({ form }, at) => {
    const of = `column${at}_`;
    const [members, code] = CELLS[form];
    const variables = ["validity", ...members].map((member) => `${member}: ${of}${member}`);
    loop.setUp.push(`const { ${variables.join(", ")} } = page.vectors[${at}];`);
    // Only in brackets is `__proto__` a field like any other.
    const key = names[at] === "__proto__" ? '["__proto__"]' : JSON.stringify(names[at]);
    return `${key}: ${of}validity !== undefined && (${of}validity[i >> 3] & (1 << (i & 7))) === 0 ? null : ${code(of)}`;
  });
  loop.open("for (let i = 0, { length } = page; i < length; i++)");
  return { code: `({ ${fields.join(", ")} })` };
}
