// Writes the parts of Delta tables by hand, for what no writer at hand can be made to write.
import { parquetWriteBuffer } from "hyparquet-writer";

export const PROTOCOL = { protocol: { minReaderVersion: 1, minWriterVersion: 2 } };

export const withFeatures = (...readerFeatures) => ({ protocol: { minReaderVersion: 3, readerFeatures } });

export const field = (name, type, metadata = {}) => ({ name, type, nullable: true, metadata });

export const struct = (...fields) => ({ type: "struct", fields });

export const metaData = (fields, partitionColumns = [], configuration = {}) => ({
  metaData: { schemaString: JSON.stringify(struct(...fields)), partitionColumns, configuration },
});

export const logFile = (version, ending = "json") => `_delta_log/${String(version).padStart(20, "0")}.${ending}`;

export const jsonLines = (actions) => actions.map((action) => `${JSON.stringify(action)}\n`).join("");

export const parquetOf = (columns, schema = undefined) =>
  Buffer.from(
    parquetWriteBuffer({ columnData: Object.entries(columns).map(([name, data]) => ({ name, data })), schema }),
  );

/** Flat schema elements, from a name and a type or the children. */
export const element = (name, type, more = {}) =>
  Array.isArray(type)
    ? [{ name, repetition_type: "OPTIONAL", num_children: type.length, ...more }, ...type.flat()]
    : [{ name, repetition_type: "OPTIONAL", type, ...more }];

export const schemaOf = (...columns) => [{ name: "root", num_children: columns.length }, ...columns.flat()];

const text = (name, more = {}) => element(name, "BYTE_ARRAY", { converted_type: "UTF8", ...more });
const repeated = (name, children) => element(name, children, { repetition_type: "REPEATED" });
const texts = (name) => element(name, [repeated("list", [text("element")])], { converted_type: "LIST" });
const textMap = (name) =>
  element(name, [repeated("key_value", [text("key", { repetition_type: "REQUIRED" }), text("value")])], {
    converted_type: "MAP",
  });

const CHECKPOINT = {
  protocol: [element("minReaderVersion", "INT32"), texts("readerFeatures")],
  metaData: [text("schemaString"), texts("partitionColumns"), textMap("configuration")],
  add: [
    text("path"),
    textMap("partitionValues"),
    element("deletionVector", [
      text("storageType"),
      text("pathOrInlineDv"),
      element("sizeInBytes", "INT32"),
      element("cardinality", "INT32"),
    ]),
  ],
  remove: [text("path")],
  sidecar: [text("path")],
};

export const checkpointOf = (actions) =>
  parquetOf(
    Object.fromEntries(Object.keys(CHECKPOINT).map((name) => [name, actions.map((action) => action[name] ?? null)])),
    schemaOf(...Object.entries(CHECKPOINT).map(([name, children]) => element(name, children))),
  );

const Z85 = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#";

/** For a few rows, in ascending order. */
export function inlineVector(rows) {
  const header = Uint32Array.of(1681511377, 1, 0, 0, 12346, 1, (rows.length - 1) << 16, 16);
  const bytes = Buffer.concat([header, Uint16Array.from(rows)].map(({ buffer }) => Buffer.from(buffer)));
  const padded = Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);
  let pathOrInlineDv = "";
  for (let at = 0; at < padded.length; at += 4) {
    for (let power = 4; power >= 0; power--)
      pathOrInlineDv += Z85[Math.floor(padded.readUInt32BE(at) / 85 ** power) % 85];
  }
  return { storageType: "i", pathOrInlineDv, sizeInBytes: bytes.length, cardinality: rows.length };
}
