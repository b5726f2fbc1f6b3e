// A file as UTF-8, however it is packed and encoded. Every reader of text starts here.
import { codecByExtension } from "../codecs/registry";
import { Content, type Stretch } from "../content";
import { DamagedFile } from "../errors";
import type { Reporter } from "../problems";
import { BINARY, signatureOf, wrongFormat } from "../signatures";
import type { FileRange, InputFile, Place } from "../specs";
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
    const signature = signatureOf(head);
    if (!given && head.includes("\x1b$B")) {
      throw new DamagedFile(`${file.path} is in ISO-2022-JP, which cannot be read; convert it to UTF-8 first`);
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
    if (this.#guessed) {
      const remedy = `If that is wrong, pass another { encoding }; { encoding: "${encoding}" } ends this notice`;
      report({
        kind: "encoding",
        subject: encoding,
        message: `${path} is not UTF-8, and is read as ${encoding}`,
        remedy,
      });
    }
    if (
      content.file.size > 0 &&
      content.file.within?.kind !== "copy" &&
      codecByExtension(path) !== content.compression
    ) {
      const found = content.compression ? `packed with ${content.compression}` : "not packed";
      report({
        kind: "misnamed",
        message: `${path} is ${found}, whatever its name says`,
        remedy: "It is read by its content",
      });
    }
  }

  get path(): string {
    return this.content.file.path;
  }

  /** In the middle of a packed file there is no telling which bytes of a wide encoding belong together. */
  get canSplit(): boolean {
    return isWide(this.encoding) ? this.content.canSeek : this.content.canSplit;
  }

  async open(start = 0, end = Infinity): Promise<Stretch> {
    const stretch = await this.content.open(start, end >= this.content.file.size && !this.#isAsStored ? Infinity : end);
    return this.encoding === UTF_8 ? stretch : transcoded(stretch, start, this.encoding);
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
      const where = isStored ? `, the first at offset ${range.start + offset + index}` : "";
      const message = `bytes that are not valid ${this.encoding.toUpperCase()} are read as U+FFFD${where}`;
      const remedy = 'If the file has another encoding, pass it, as in { encoding: "windows-1252" }';
      report({ kind: "bad-bytes", message, remedy, count, places: [this.placeOf(range, offset + index)] });
    };
    const text = decodeUtf8(bytes, onBad);
    const replaced = this.encoding === UTF_8 ? -1 : bytes.indexOf("\ufffd");
    if (replaced >= 0) onBad(replaced, text.split("\ufffd").length - 1);
    return text;
  }
}
