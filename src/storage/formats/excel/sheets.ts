// Chooses the sheet to read, and samples its first rows.
import { DamagedFile, StorageError } from "../../errors";
import { isBlank } from "../../portable/tables/grid";
import type { ExcelOptions } from "./descriptor";
import { readRows, type SheetRow, weightOf } from "./sheet-rows";
import type { Sheet, Workbook } from "./workbook";

/** The first rows of a sheet that are not blank, after those that `skipLines` passes over. */
export interface SheetHead {
  sheet: Required<Sheet>;
  rows: SheetRow[];
  /** Whether the sheet has no more. */
  isWhole: boolean;
}

const SAMPLED_ROWS = 2000;
const SAMPLED_WEIGHT = 2 ** 18;

const hasCells = (sheet: Sheet): sheet is Required<Sheet> => sheet.part !== undefined;

async function headOf(book: Workbook, sheet: Required<Sheet>, skipLines = 0): Promise<SheetHead> {
  const rows: SheetRow[] = [];
  let weight = 0;
  for await (const batch of readRows(book, sheet.part)) {
    for (const row of batch) {
      if (row.number <= skipLines && skipLines > 0) continue;
      if (isBlank(row.cells) && !row.flaws) continue;
      if (rows.length === SAMPLED_ROWS || weight > SAMPLED_WEIGHT) return { sheet, rows, isWhole: false };
      rows.push(row);
      weight += weightOf(row);
    }
  }
  return { sheet, rows, isWhole: true };
}

export const describeSheet = ({ name, isHidden }: Sheet): string =>
  JSON.stringify(name) + (isHidden ? " (hidden)" : "");

/** Excel itself ignores case in a sheet's name. */
function sheetAskedFor({ sheets, parts: { path } }: Workbook, wanted: string | number): Required<Sheet> {
  const loosely = (name: string): string => name.normalize().trim().toLowerCase();
  const sheet =
    typeof wanted === "number"
      ? sheets[wanted - 1]
      : (sheets.find(({ name }) => name === wanted) ?? sheets.find(({ name }) => loosely(name) === loosely(wanted)));
  if (sheet && hasCells(sheet)) return sheet;
  const fault = sheet
    ? `${path}: the sheet ${describeSheet(sheet)} is a chart or a macro, and has no cells`
    : `${path} has no sheet ${JSON.stringify(wanted)}`;
  throw new StorageError(`${fault}; its sheets are ${sheets.map(describeSheet).join(", ")}`);
}

/** Visible ones first. */
const candidatesOf = ({ sheets }: Workbook): Required<Sheet>[] =>
  sheets.filter(hasCells).sort((a, b) => Number(a.isHidden) - Number(b.isHidden));

async function isEmptySheet(book: Workbook, part: string): Promise<boolean> {
  for await (const rows of readRows(book, part)) {
    if (rows.some(({ cells, flaws }) => flaws || !isBlank(cells))) return false;
  }
  return true;
}

/** Nothing if no sheet is asked for and all are empty. */
export async function chooseSheet(book: Workbook, { sheet, skipLines }: ExcelOptions): Promise<SheetHead | undefined> {
  if (sheet !== undefined) return headOf(book, sheetAskedFor(book, sheet), skipLines);
  for (const candidate of candidatesOf(book)) {
    const head = await headOf(book, candidate, skipLines);
    if (head.rows.length > 0 || (skipLines && !(await isEmptySheet(book, candidate.part)))) return head;
  }
  return undefined;
}

/** The names of those that have anything in them. */
export async function filledSheets(book: Workbook): Promise<string[]> {
  const names = [];
  for (const { name, part } of candidatesOf(book)) if (!(await isEmptySheet(book, part))) names.push(name);
  return names;
}

/** A look that needs no shared strings. A damaged sheet counts as having some, and does not keep another from being read. */
async function hasValues({ parts }: Workbook, part: string): Promise<boolean> {
  const seeker = { isFound: false, open: (name: string): void => void (seeker.isFound ||= /^[vtf]$/.test(name)) };
  try {
    for await (const { isFound } of parts.stream(part, seeker)) if (isFound) return true;
    return false;
  } catch (error) {
    if (error instanceof DamagedFile) return true;
    throw error;
  }
}

/** Without the empty ones that a new workbook starts with. */
export async function otherSheets(book: Workbook, chosen: Sheet): Promise<Sheet[]> {
  const others = [];
  for (const sheet of book.sheets.filter(hasCells)) {
    if (sheet !== chosen && (await hasValues(book, sheet.part))) others.push(sheet);
  }
  return others;
}
