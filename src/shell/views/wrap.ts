import widthOf from "string-width";

const graphemes = new Intl.Segmenter();

/** A line may break after a space, or after a Chinese character or mark, but not before such a mark. */
const BREAK = /(?<=[ \p{sc=Han}，。：；、？！）])(?![，。：；、？！）”])/u;

export function wrapped(text: string, width: number): string[] {
  if (widthOf(text) <= width) return [text];
  const lines = [""];
  for (const word of text.split(BREAK)) {
    const isTooWide = widthOf(word.trimEnd()) > width;
    for (const piece of isTooWide ? Array.from(graphemes.segment(word), ({ segment }) => segment) : [word]) {
      if (widthOf((lines[lines.length - 1] + piece).trimEnd()) > width) lines.push("");
      lines[lines.length - 1] += piece;
    }
  }
  return lines.map((line) => line.trimEnd());
}
