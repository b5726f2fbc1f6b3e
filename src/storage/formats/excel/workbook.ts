// What a workbook says of itself: its sheets, its date system and its cells' number formats.
import { Content } from "../../content";
import { cutShort, DamagedFile } from "../../errors";
import type { InputFile } from "../../portable/source";
import { identify, wholeZipOf } from "../documents";
import { SIGNATURE_LENGTH, wrongFormat } from "../signatures";
import { WORKBOOK } from "./descriptor";
import { builtInFormat, formatOfCode, type NumberFormat } from "./number-formats";
import { keep, Parts, type Relationship } from "./parts";
import { type Attributes, officeText, unescaped } from "./xml";

export interface Sheet {
  name: string;
  isHidden: boolean;
  /** Nothing for a sheet that has no cells, such as a chart's. */
  part?: string;
}

export interface Workbook {
  parts: Parts;
  /** In the order of their tabs. */
  sheets: Sheet[];
  from1904: boolean;
  /** Whether its writer asks for all formulas to be computed on opening, as one that cannot compute them does. */
  isUncomputed: boolean;
  /** By the number of a cell's style. */
  formats: NumberFormat[];
  sharedStrings?: string;
}

export const isTrue = (value: string | undefined): boolean => value === "1" || value?.toLowerCase() === "true";

async function readFormats(parts: Parts, part: string | undefined): Promise<NumberFormat[]> {
  if (part === undefined) return [];
  const custom: [number, NumberFormat][] = [];
  const ids: number[] = [];
  let isInStyles = false;
  await parts.parse(part, {
    open(name, attributes, parent) {
      if (name === "cellXfs") isInStyles = true;
      else if (name === "xf" && isInStyles) keep(ids, Number(attributes().numFmtId ?? 0));
      else if (name === "numFmt" && parent === "numFmts") {
        const { numFmtId, formatCode = "" } = attributes();
        keep(custom, [Number(numFmtId), formatOfCode(unescaped(formatCode.slice(0, 4096)))]);
      }
    },
    close: (name) => void (isInStyles &&= name !== "cellXfs"),
  });
  const byId = new Map(custom);
  return ids.map((id) => byId.get(id) ?? builtInFormat(id));
}

function sheetOf(attributes: Attributes, related: Map<string, Relationship>): Sheet {
  const name = officeText(unescaped(attributes.name ?? ""));
  const [, id = ""] = Object.entries(attributes).find(([key]) => key.endsWith(":id")) ?? [];
  const target = related.get(id);
  // Excel lists the macro modules of an old workbook as sheets with an empty id.
  if (!target && id !== "") throw new Error(`the sheet "${name}" has no part`);
  const isHidden = /hidden/i.test(attributes.state ?? "");
  return { name, isHidden, part: target?.type === "worksheet" ? target.part : undefined };
}

async function partsOf(file: InputFile): Promise<Parts> {
  if (file.size === 0) throw cutShort(file.path, 0, "it is empty");
  const content = await Content.of(file);
  const found = await identify(content, await content.head(SIGNATURE_LENGTH));
  if (found?.format !== "excel") {
    throw wrongFormat(file.path, found ? "in a format that excelFile reads" : WORKBOOK, found);
  }
  return Parts.of(file, await wholeZipOf(content));
}

export async function openWorkbook(file: InputFile): Promise<Workbook> {
  const parts = await partsOf(file);
  const roots = await parts.relationshipsOf("", true);
  const main = roots.find(({ type }) => type === "officeDocument")?.part ?? "xl/workbook.xml";
  const related = await parts.relationshipsOf(main);
  const byId = new Map(related.map((each) => [each.id, each]));
  const partFor = (wanted: string): string | undefined => related.find(({ type }) => type === wanted)?.part;
  const book = { parts, sheets: [] as Sheet[], from1904: false, isUncomputed: false };
  await parts.parse(main, {
    open(name, attributes) {
      if (name === "sheet") keep(book.sheets, sheetOf(attributes(), byId));
      else if (name === "workbookPr") book.from1904 ||= isTrue(attributes().date1904);
      else if (name === "calcPr") book.isUncomputed = isTrue(attributes().fullCalcOnLoad);
    },
  });
  if (book.sheets.length === 0) {
    throw new DamagedFile({ kind: "corrupt", path: file.path, detail: "it lists no sheet" });
  }
  // Some writers refer to shared strings that they have no need of, and leave the part out.
  const strings = [partFor("sharedStrings"), "xl/sharedStrings.xml"].find((part) => part && parts.has(part));
  return { ...book, formats: await readFormats(parts, partFor("styles")), sharedStrings: strings };
}
