// A file as UTF-8, however it is compressed and encoded. Every reader of text starts here.
import { codecByExtension } from "../codecs/registry";
import { Content, type OpenRange } from "../content";
import { refused } from "../errors";
import { readFully } from "../file-systems/file-system";
import { identify } from "../formats/documents";
import { BINARY, wrongFormat } from "../formats/signatures";
import type { Reporter } from "../portable/problems/problem";
import type { FileRange, InputFile, Place } from "../portable/source";
import { byteOrderMarkOf, detectEncoding, encodingNamed, isWide, transcoded, UTF_8 } from "./encodings";
import { decodeUtf8 } from "./utf8";

/** How much of a file's start decides its encoding. Each task looks for itself, and so all agree. */
export const HEAD = 64 * 1024;

export class TextFile {
  readonly content: Content;
  readonly encoding: string;
  /** Whether the encoding is a guess that could be wrong. */
  readonly #guessed: boolean;

  constructor(content: Content, encoding: string, guessed = false) {
    this.content = content;
    this.encoding = encoding;
    this.#guessed = guessed;
  }

  static async of(file: InputFile, given?: string): Promise<TextFile> {
    const content = await Content.of(file);
    const head = await content.head(HEAD);
    const signature = await identify(content, head);
    if (!given && head.includes("\x1b$B")) {
      throw refused(file.path, `is in ISO-2022-JP, which cannot be read; convert it to UTF-8 first`);
    }
    const encoding = signature ? undefined : given ? await encodingNamed(given, head) : await detectEncoding(head);
    if (!encoding) throw wrongFormat(file.path, "text", signature ?? BINARY);
    return new TextFile(content, encoding, !given && encoding !== UTF_8 && !byteOrderMarkOf(head));
  }

  /** For a task: it also tells of what was guessed, once for each file. */
  static async reading(range: FileRange, given: string | undefined, report: Reporter): Promise<TextFile> {
    const text = await TextFile.of(range, given);
    if (range.start === 0) text.#announce(report);
    return text;
  }

  #announce(report: Reporter): void {
    const { path, encoding, content } = this;
    const { compression, file } = content;
    if (this.#guessed) report({ kind: "encoding", encoding });
    if (file.size > 0 && file.within?.kind !== "copy" && codecByExtension(path) !== compression) {
      report({ kind: "misnamed", compression });
    }
  }

  get path(): string {
    return this.content.file.path;
  }

  /** In the middle of a compressed file there is no telling which bytes of a wide encoding belong together. */
  get canSplit(): boolean {
    return isWide(this.encoding) ? this.content.canSeek : this.content.canSplit;
  }

  async open(start = 0, end = Infinity): Promise<OpenRange> {
    const opened = await this.content.open(start, end >= this.content.file.size && !this.#isAsStored ? Infinity : end);
    return this.encoding === UTF_8 ? opened : transcoded(opened, start, this.encoding);
  }

  /** The text's start, without white space before it. */
  async head(): Promise<string> {
    const source = await this.open();
    try {
      return (await readFully(source, Buffer.allocUnsafe(HEAD))).toString().trimStart();
    } finally {
      await source.close();
    }
  }

  get #isAsStored(): boolean {
    return this.encoding === UTF_8 && !this.content.compression;
  }

  placeOf(range: FileRange, offset: number): Place {
    return { range, encoding: this.encoding, offset, linesAfter: 0 };
  }

  /** Bad bytes become U+FFFD, as in Spark, and are reported. `offset` is that of `bytes` in the range's text. */
  decode(bytes: Buffer, range: FileRange, offset: number, report: Reporter): string {
    const isStored = this.#isAsStored || (this.encoding === UTF_8 && range.start === 0);
    const onBad = (index: number, count: number): void => {
      report({
        kind: "bad-bytes",
        encoding: this.encoding,
        offset: isStored ? range.start + offset + index : undefined,
        count,
        places: [this.placeOf(range, offset + index)],
      });
    };
    const text = decodeUtf8(bytes, onBad);
    const replaced = this.encoding === UTF_8 ? -1 : bytes.indexOf("\ufffd");
    if (replaced >= 0) onBad(replaced, text.split("\ufffd").length - 1);
    return text;
  }
}
