// Writes a column with no nesting straight from its vectors: for each row group perhaps a dictionary, then data pages.
import type { CompressionCodec } from "hyparquet";
import { ByteWriter, type ParquetWriter } from "hyparquet-writer";
import { writePageHeader } from "hyparquet-writer/src/datapage.js";
import { isValid, type Vector } from "../../portable/tables/column-batch";
import { boundsOf, type FlatType } from "./bounds";
import { bitWidthOf, type Dictionary, dictionaryOf, encodeEntries } from "./dictionary";
import { PlainValues, type Rows } from "./plain-values";
import { writeRunLengths } from "./run-lengths";

const PAGE_BYTES = 2 ** 20;

export interface Destination {
  out: ByteWriter;
  codec: CompressionCodec;
  compress(page: Uint8Array): Uint8Array;
}

/** What the footer and the indexes before it say of a column in one row group. */
export type WrittenChunk = ParquetWriter["pendingIndexes"][number];

type PageHeader = Parameters<typeof writePageHeader>[1];
type Encoding = "PLAIN" | "RLE" | "RLE_DICTIONARY";

/** Its rows, and the values of those that are not null. */
interface Page {
  rows: [from: number, to: number];
  values: [from: number, to: number];
}

const NO_LEVELS = new Uint8Array(0);

export class FlatWriter {
  readonly #name: string;
  readonly #type: FlatType;
  readonly #to: Destination;
  readonly #values = new PlainValues();
  /** The definition level of each row: 0 for a null, or else 1. */
  #levels = NO_LEVELS;
  #rows = 0;
  #uncompressedSize = 0;

  constructor(name: string, type: FlatType, to: Destination) {
    this.#name = name;
    this.#type = type;
    this.#to = to;
  }

  get weight(): number {
    return 16 * this.#rows + (this.#type === "BYTE_ARRAY" ? this.#values.size - 4 * this.#values.count : 0);
  }

  add(vector: Vector, from: number, to: number): void {
    const rows = { from, to, validity: vector.validity };
    this.#addLevels(rows);
    if (vector.type === "text") this.#values.addTexts(vector.text, vector.bounds, rows);
    else if (vector.type === "bytes") this.#values.addBytes(vector.bytes, vector.bounds, rows);
    else this.#values.addFixed((vector as { values: Int32Array }).values, rows);
  }

  #addLevels({ from, to, validity }: Rows): void {
    const start = this.#rows;
    this.#rows += to - from;
    if (this.#rows > this.#levels.length) {
      const larger = new Uint8Array(2 * this.#rows);
      larger.set(this.#levels);
      this.#levels = larger;
    }
    const levels = this.#levels.fill(1, start, this.#rows);
    if (validity) for (let row = from; row < to; row++) if (!isValid(validity, row)) levels[start + row - from] = 0;
  }

  /** Writes the rows that were added, and forgets them. */
  endGroup(): WrittenChunk[] {
    const { out, codec } = this.#to;
    const start = out.offset;
    const dictionary = this.#type === "BOOLEAN" ? undefined : dictionaryOf(this.#values);
    const encoding = dictionary ? "RLE_DICTIONARY" : this.#type === "BOOLEAN" ? "RLE" : "PLAIN";
    if (dictionary) this.#writeDictionary(dictionary);
    const pages = encoding === "PLAIN" ? this.#cutIntoPages() : [this.#pageFrom(0, 0)];
    const locations = pages.map((page) => {
      const offset = out.offset;
      this.#writeDataPage(page, encoding, this.#encode(page, dictionary));
      return {
        offset: BigInt(offset),
        compressed_page_size: out.offset - offset,
        first_row_index: BigInt(page.rows[0]),
      };
    });
    const chunk: WrittenChunk["chunk"] = {
      file_offset: BigInt(start),
      meta_data: {
        type: this.#type,
        path_in_schema: [this.#name],
        codec,
        encodings: dictionary ? ["PLAIN", encoding] : [encoding],
        encoding_stats: [
          ...(dictionary ? [{ page_type: "DICTIONARY_PAGE", encoding: "PLAIN", count: 1 } as const] : []),
          { page_type: "DATA_PAGE_V2", encoding, count: pages.length },
        ],
        num_values: BigInt(this.#rows),
        total_compressed_size: BigInt(out.offset - start),
        total_uncompressed_size: BigInt(this.#uncompressedSize),
        dictionary_page_offset: dictionary && BigInt(start),
        data_page_offset: locations[0].offset,
        statistics: {
          ...boundsOf(this.#type, this.#values, dictionary?.entries),
          null_count: BigInt(this.#rows - this.#values.count),
        },
      },
    };
    this.#values.clear();
    this.#rows = this.#uncompressedSize = 0;
    return [{ chunk, offsetIndex: pages.length > 1 ? { page_locations: locations } : undefined }];
  }

  /** The last page. */
  #pageFrom(row: number, value: number): Page {
    return { rows: [row, this.#rows], values: [value, this.#values.count] };
  }

  #cutIntoPages(): Page[] {
    const { starts, size } = this.#values;
    const levels = this.#levels;
    const pages: Page[] = [];
    let firstRow = 0;
    let firstValue = 0;
    for (let row = 0, value = 0; row < this.#rows && size - starts[firstValue] > PAGE_BYTES; row++) {
      if (levels[row] === 0) continue;
      if (value > firstValue && starts[value + 1] - starts[firstValue] > PAGE_BYTES) {
        pages.push({ rows: [firstRow, row], values: [firstValue, value] });
        firstRow = row;
        firstValue = value;
      }
      value++;
    }
    return [...pages, this.#pageFrom(firstRow, firstValue)];
  }

  #encode(page: Page, dictionary: Dictionary | undefined): Uint8Array {
    const plain = this.#values.encoded(...page.values);
    if (!dictionary && this.#type !== "BOOLEAN") return plain;
    const body = new ByteWriter();
    if (dictionary) {
      const width = bitWidthOf(dictionary.entries.length);
      body.appendUint8(width);
      writeRunLengths(body, dictionary.indices, width);
    } else {
      body.appendUint32(0);
      writeRunLengths(body, plain, 1);
      body.view.setUint32(0, body.offset - 4, true);
    }
    return body.getBytes();
  }

  #writeDictionary(dictionary: Dictionary): void {
    const header = { num_values: dictionary.entries.length, encoding: "PLAIN" } as const;
    const body = encodeEntries(this.#values, dictionary);
    this.#writePage({ type: "DICTIONARY_PAGE", dictionary_page_header: header }, NO_LEVELS, body);
  }

  #writeDataPage({ rows, values }: Page, encoding: Encoding, body: Uint8Array): void {
    const levels = new ByteWriter();
    writeRunLengths(levels, this.#levels.subarray(...rows), 1);
    const count = rows[1] - rows[0];
    const header = {
      num_values: count,
      num_rows: count,
      num_nulls: count - (values[1] - values[0]),
      encoding,
      definition_levels_byte_length: levels.offset,
      repetition_levels_byte_length: 0,
      is_compressed: true,
    };
    this.#writePage({ type: "DATA_PAGE_V2", data_page_header_v2: header }, levels.getBytes(), body);
  }

  #writePage(header: Omit<PageHeader, `${string}_size`>, levels: Uint8Array, body: Uint8Array): void {
    const { out, compress } = this.#to;
    const stored = compress(body);
    const start = out.offset;
    writePageHeader(out, {
      ...header,
      uncompressed_page_size: levels.length + body.length,
      compressed_page_size: levels.length + stored.length,
    });
    out.appendBytes(levels);
    this.#uncompressedSize += out.offset - start + body.length;
    out.appendBytes(stored);
  }
}
