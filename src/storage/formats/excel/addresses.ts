// Addresses such as `B7`. Rows count from 1, as in the sheet, and columns from 0.

/** The rows and columns of a range, with both ends in it. */
export interface Area {
  top: number;
  bottom: number;
  left: number;
  right: number;
}

/** -1 if the address has no letters. */
export function columnOf(address: string): number {
  let column = 0;
  for (let at = 0; address.charCodeAt(at) >= 65; at++) column = column * 26 + (address.charCodeAt(at) & 31);
  return column - 1;
}

export const rowOf = (address: string): number => Number(address.replace(/^\D+/, ""));

const lettersOf = (column: number): string =>
  (column < 26 ? "" : lettersOf(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));

export const addressOf = (row: number, column: number): string => `${lettersOf(column)}${row}`;

export function areaOf(range: string): Area {
  const [from, to = from] = range.split(":");
  return { top: rowOf(from), bottom: rowOf(to), left: columnOf(from), right: columnOf(to) };
}
