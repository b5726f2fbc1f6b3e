// Writes workbooks part by part, so that a test can give one any XML.
import { crc32, deflateRawSync } from "node:zlib";

type Parts = Record<string, string | Buffer>;

function littleEndian(...fields: [size: number, value: number][]): Buffer {
  return Buffer.concat(fields.map(([size, value]) => Buffer.from(Uint32Array.of(value).buffer, 0, size)));
}

export function zip(parts: Parts): Buffer {
  const entries: Buffer[] = [];
  const directory: Buffer[] = [];
  let offset = 0;
  for (const [path, content] of Object.entries(parts)) {
    const [name, plain] = [Buffer.from(path), Buffer.from(content)];
    const data = deflateRawSync(plain, { level: 1 });
    const sizes = littleEndian([4, crc32(plain)], [4, data.length], [4, plain.length], [2, name.length], [2, 0]);
    const common = Buffer.concat([littleEndian([2, 20], [2, 0], [2, 8], [4, 0]), sizes]);
    entries.push(Buffer.concat([Buffer.from("PK\x03\x04"), common, name, data]));
    directory.push(Buffer.from("PK\x01\x02\x14\0"), common, Buffer.alloc(10), littleEndian([4, offset]), name);
    offset += entries[entries.length - 1].length;
  }
  const listing = Buffer.concat(directory);
  const end = littleEndian([4, 0], [2, entries.length], [2, entries.length], [4, listing.length], [4, offset], [2, 0]);
  return Buffer.concat([...entries, listing, Buffer.from("PK\x05\x06"), end]);
}

const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
const RELATED = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/** A cell is a plain value, or an object with its attributes and the XML inside it. */
type Cell = string | number | boolean | null | { t?: string; s?: number; xml: string };

export interface SheetSpec {
  /** Or the XML of the rows. */
  rows: Cell[][] | string;
  merges?: string[];
  state?: string;
  kind?: string;
}

export interface BookSpec {
  /** The XML inside each `si`. */
  strings?: string[];
  /** Built-in ids or codes, for the styles from 1 on. */
  formats?: (number | string)[];
  /** XML inside the workbook's element. */
  settings?: string;
}

const escaped = (text: string): string => text.replace(/[&<>"\r]/g, (mark) => `&#${mark.charCodeAt(0)};`);

function cellXml(cell: Cell, address: string): string {
  if (cell === null) return "";
  if (typeof cell === "string") return cellXml({ t: "inlineStr", xml: `<is><t>${escaped(cell)}</t></is>` }, address);
  if (typeof cell !== "object")
    return cellXml({ t: typeof cell === "boolean" ? "b" : "n", xml: `<v>${+cell}</v>` }, address);
  return `<c r="${address}"${cell.s ? ` s="${cell.s}"` : ""}${cell.t ? ` t="${cell.t}"` : ""}>${cell.xml}</c>`;
}

/** For up to 26 columns. `index` is from 0. */
export function rowXml(cells: Cell[], index: number): string {
  const inside = cells.map((cell, column) => cellXml(cell, `${String.fromCharCode(65 + column)}${index + 1}`));
  return `<row r="${index + 1}">${inside.join("")}</row>`;
}

function sheetXml({ rows, merges = [] }: SheetSpec): string {
  const data = typeof rows === "string" ? rows : rows.map(rowXml).join("");
  const merged = merges.map((range) => `<mergeCell ref="${range}"/>`).join("");
  return `<worksheet ${MAIN}><sheetData>${data}</sheetData>${merged && `<mergeCells>${merged}</mergeCells>`}</worksheet>`;
}

function stylesXml(formats: (number | string)[]): string {
  const codes = formats.map((format, at) =>
    typeof format === "string" ? `<numFmt numFmtId="${164 + at}" formatCode="${escaped(format)}"/>` : "",
  );
  const styles = [0, ...formats].map(
    (format, at) => `<xf numFmtId="${typeof format === "string" ? 163 + at : format}"/>`,
  );
  const named = '<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>';
  return `<styleSheet ${MAIN}><numFmts>${codes.join("")}</numFmts>${named}<cellXfs>${styles.join("")}</cellXfs></styleSheet>`;
}

function relationshipsXml(targets: [type: string, target: string][]): string {
  const all = targets.map(
    ([type, target], at) => `<Relationship Id="r${at}" Type="${RELATED}/${type}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">${all.join("")}</Relationships>`;
}

export function workbookParts(
  given: Record<string, SheetSpec | SheetSpec["rows"]>,
  { strings = [], formats = [], settings = "" }: BookSpec = {},
): Record<string, string> {
  const sheets = Object.values(given).map((sheet) =>
    typeof sheet === "object" && "rows" in sheet ? sheet : { rows: sheet },
  );
  const tabs = Object.keys(given).map(
    (name, at) =>
      `<sheet name="${escaped(name)}" sheetId="${at + 1}" state="${sheets[at].state ?? "visible"}" r:id="r${at}"/>`,
  );
  return {
    "[Content_Types].xml": '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>',
    "_rels/.rels": relationshipsXml([["officeDocument", "xl/workbook.xml"]]),
    "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${RELATED}">${settings}<sheets>${tabs.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": relationshipsXml([
      ...sheets.map(({ kind = "worksheet" }, at): [string, string] => [kind, `worksheets/sheet${at + 1}.xml`]),
      ["styles", "styles.xml"],
      ["sharedStrings", "/xl/sharedStrings.xml"],
    ]),
    "xl/styles.xml": stylesXml(formats),
    "xl/sharedStrings.xml": `<sst ${MAIN}>${strings.map((xml) => `<si>${xml}</si>`).join("")}</sst>`,
    ...Object.fromEntries(sheets.map((sheet, at) => [`xl/worksheets/sheet${at + 1}.xml`, sheetXml(sheet)])),
  };
}

export const workbook = (...spec: Parameters<typeof workbookParts>): Buffer => zip(workbookParts(...spec));
