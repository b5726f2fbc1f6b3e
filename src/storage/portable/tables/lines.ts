// Lines in decoded text. LF, CR and CRLF end one.

/** Each line's start and end. */
export function findLines(text: string): Int32Array {
  const bounds = [];
  const { length } = text;
  for (let start = 0, lf = -1, cr = -1; start < length; start = (cr + 1 < lf ? cr : lf) + 1) {
    if (lf < start && (lf = text.indexOf("\n", start)) < 0) lf = length;
    if (cr < start && (cr = text.indexOf("\r", start)) < 0) cr = length;
    bounds.push(start, Math.min(cr, lf));
  }
  return Int32Array.from(bounds);
}

export interface LineEnds {
  LF: number;
  CRLF: number;
  CR: number;
}

/** Counts the text's line ends by kind, adding them to `ends` if that is given. */
export function tallyLineEnds(text: string, ends: LineEnds = { LF: 0, CRLF: 0, CR: 0 }): LineEnds {
  for (let at = -1; (at = text.indexOf("\n", at + 1)) >= 0;) {
    if (at > 0 && text[at - 1] === "\r") ends.CRLF++;
    else ends.LF++;
  }
  for (let at = -1; (at = text.indexOf("\r", at + 1)) >= 0;) if (text[at + 1] !== "\n") ends.CR++;
  return ends;
}

export function countLineEnds(text: string): number {
  const { LF, CRLF, CR } = tallyLineEnds(text);
  return LF + CRLF + CR;
}
