// Streams the XML of one of a workbook's parts. Elements are known by their names without a prefix, which reads both
// the transitional and the strict namespaces.
import { Parser } from "saxen";
import type { Blocks } from "../../bytes";
import { DEEPEST_NESTING, inMiB, LARGEST_SHEET_ROW } from "../../portable/limits";

/** As they are written: `unescaped` gives a value's text. */
export type Attributes = Record<string, string | undefined>;

export interface XmlHandler {
  open(name: string, attributes: () => Attributes, parent: string): void;
  /** `text` is what stands directly in an element that has no elements inside it. */
  close?(name: string, text: string): void;
}

/** Extensions, the alternative that needs one, and the pronunciation of a Japanese text. */
const isPassedOver = (name: string): boolean => name === "extLst" || name === "Choice" || name === "rPh";

/** The handler's owner gets a turn after this many bytes, and so holds little at a time. */
const PIECE = 32 * 1024;

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** saxen's own decoder cuts characters to 16 bits, and keeps the CRs that XML drops. */
export function unescaped(written: string): string {
  if (!/[&\r]/.test(written)) return written;
  return written.replace(/\r\n?|&(?:(amp|lt|gt|quot|apos)|#(\d+|x[\da-fA-F]+));/g, (_, name?: string, code?: string) =>
    name ? ENTITIES[name] : code ? String.fromCodePoint(Number(`0${code}`)) : "\n",
  );
}

/** Office writes a character that XML cannot hold as `_x000D_`. */
export const officeText = (text: string): string =>
  text.includes("_x")
    ? text.replace(/_x([\da-fA-F]{4})_/g, (_, code) => String.fromCharCode(parseInt(code, 16)))
    : text;

function encodingOf(head: Uint8Array): string {
  if (head[0] === 0xff || head[1] === 0) return "utf-16le";
  if (head[0] === 0xfe || head[0] === 0) return "utf-16be";
  const declared = /^<\?xml[^>]*\sencoding\s*=\s*["']([\w-]+)/.exec(String.fromCharCode(...head.subarray(0, 100)))?.[1];
  // Some writers declare the UTF-16 of their strings, and then save UTF-8.
  return declared && !/^utf/i.test(declared) ? declared : "utf-8";
}

export async function* textOfXml(blocks: Blocks): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  for await (const block of blocks) {
    decoder ??= new TextDecoder(encodingOf(block), { fatal: true });
    for (let at = 0; at < block.length; at += PIECE) {
      yield decoder.decode(block.subarray(at, at + PIECE), { stream: true });
    }
  }
}

const tooLong = (): Error => new RangeError(`it has a tag or a text of more than ${inMiB(LARGEST_SHEET_ROW)}`);

function parserFor(handler: XmlHandler, onTag: () => void): Parser {
  const path: string[] = [];
  /** The depth of the element that is being passed over. */
  let passedAt = Infinity;
  let text = "";
  const fail = ({ message }: Error): never => {
    throw new SyntaxError(`its XML is not well-formed (${message})`);
  };
  return new Parser()
    .on("openTag", (written, attributes) => {
      const name = written.slice(written.indexOf(":") + 1);
      const depth = path.push(name);
      if (depth > DEEPEST_NESTING) throw new RangeError(`its XML is nested more than ${DEEPEST_NESTING} deep`);
      if (depth < passedAt && isPassedOver(name)) passedAt = depth;
      if (depth < passedAt) handler.open(name, attributes, depth > 1 ? path[depth - 2] : "");
      text = "";
      onTag();
    })
    .on("closeTag", () => {
      if (path.length < passedAt) handler.close?.(path[path.length - 1], text);
      else if (path.length === passedAt) passedAt = Infinity;
      path.pop();
      text = "";
    })
    .on("text", (written) => void (text += unescaped(written)))
    .on("cdata", (written) => void (text += written))
    .on("attention", () => fail(new Error("a workbook may not have a DOCTYPE")))
    .on("warn", fail)
    .on("error", fail);
}

/** Yields the handler each time that it has had some more. */
export async function* parseXml<Handler extends XmlHandler>(blocks: Blocks, handler: Handler): AsyncGenerator<Handler> {
  let sinceTag = 0;
  let waiting = "";
  const parser = parserFor(handler, () => (sinceTag = 0));
  for await (const piece of textOfXml(blocks)) {
    waiting += piece;
    if ((sinceTag += piece.length) > LARGEST_SHEET_ROW) throw tooLong();
    // The parser starts an unfinished token again at each write. Writing less and less often keeps that linear.
    if (waiting.length * 2 < sinceTag) continue;
    parser.write(waiting);
    waiting = "";
    yield handler;
  }
  parser.write(waiting).end();
  yield handler;
}
