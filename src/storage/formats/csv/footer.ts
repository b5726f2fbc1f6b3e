// Marks the rows at a file's end that are not data. A task holds back its last rows, and looks beyond its range only
// if the very last of them may be in a footer.
import type { Reporter } from "../../portable/problems/problem";
import type { FileRange } from "../../portable/source";
import { type Aside, findFooter, LONGEST_FOOTER, mayBeFooter, type TableProfile } from "../../portable/tables/asides";
import { countLineEnds } from "../../portable/tables/lines";
import { CsvCursor } from "./portable/cursor";
import { readRowBlocks, type RowBlock, type RowSource } from "./row-blocks";

export interface MarkedBlock extends RowBlock {
  /** How many lines after `offset` it starts. */
  linesAfter?: number;
  aside?: Aside;
}

/** A row, or a run of blank ones. */
interface Piece {
  block: RowBlock;
  start: number;
  end: number;
  isBlank: boolean;
}

/** A footer starts within this many characters of its last row's end. */
const REACH = 8 * 1024;

const unheard: Reporter = () => {};

class Tail {
  readonly #source: RowSource;
  readonly #profile: TableProfile;

  constructor(source: RowSource, profile: TableProfile) {
    this.#source = source;
    this.#profile = profile;
  }

  /** How many of the blocks are too far from the last row with anything in it to be in a footer. */
  countSettled(blocks: RowBlock[]): number {
    let at = blocks.findLastIndex(({ rows }) => {
      const cursor = new CsvCursor(rows, this.#source.dialect);
      while (cursor.next()) if (!cursor.isBlank) return true;
      return false;
    });
    for (let length = 0; at > 0 && length < REACH; at--) length += blocks[at - 1].rows.length;
    return Math.max(0, at);
  }

  piecesOf(blocks: RowBlock[]): Piece[] {
    const pieces: Piece[] = [];
    for (const block of blocks) {
      for (const cursor = new CsvCursor(block.rows, this.#source.dialect); cursor.next();) {
        const last = pieces.at(-1);
        if (cursor.isBlank && last?.isBlank && last.block === block) last.end = cursor.position;
        else pieces.push({ block, start: cursor.rowStart, end: cursor.position, isBlank: cursor.isBlank });
      }
    }
    return pieces;
  }

  #cellsOf({ block, start, end, isBlank }: Piece): string[] {
    const cursor = new CsvCursor(block.rows.slice(start, end), this.#source.dialect);
    return !isBlank && cursor.next() ? cursor.cells() : [];
  }

  /** The last pieces, for as far back as each may be in a footer. Where the user has named that, only blank ones may. */
  suspectsIn(pieces: Piece[]): Piece[] {
    const isNamed = this.#source.skipFooter !== undefined;
    let start = pieces.length;
    for (let length = 0, filled = 0; start > 0; start--) {
      const piece = pieces[start - 1];
      filled += Number(!piece.isBlank);
      length += filled > 0 ? piece.end - piece.start : 0;
      if (
        length > REACH ||
        filled > (isNamed ? 0 : LONGEST_FOOTER) ||
        !mayBeFooter(this.#cellsOf(piece), this.#profile)
      ) {
        break;
      }
    }
    return pieces.slice(start);
  }

  /** All rows after the range, or nothing if any of those is data. */
  async after(range: FileRange): Promise<Piece[] | undefined> {
    let pieces: Piece[] = [];
    if (range.end >= range.size) return pieces;
    for await (const blocks of readRowBlocks(this.#source, { ...range, start: range.end, end: Infinity }, unheard)) {
      pieces = pieces.concat(this.piecesOf(blocks));
      if (this.suspectsIn(pieces).length < pieces.length) return undefined;
    }
    return pieces;
  }

  /** The rows before the range that may be in a footer. */
  async before(range: FileRange): Promise<Piece[]> {
    for (let distance = 8 * REACH; range.start > 0; distance *= 16) {
      const start = Math.max(0, range.start - distance);
      const groups = await Array.fromAsync(readRowBlocks(this.#source, { ...range, start, end: range.start }, unheard));
      const pieces = this.piecesOf(groups.flat());
      const suspects = this.suspectsIn(pieces);
      if (start === 0 || suspects.length < pieces.length) return suspects;
    }
    return [];
  }

  /** What each of the range's own pieces is that is in the footer. */
  async footerIn(own: Piece[], range: FileRange): Promise<Map<Piece, Aside>> {
    const suspects = this.suspectsIn(own);
    const after = suspects.length > 0 && (await this.after(range));
    if (!after) return new Map();
    const before = suspects.length === own.length ? await this.before(range) : [];
    const last = this.suspectsIn([...before, ...suspects, ...after]);
    const asides = findFooter(
      last.map((piece) => this.#cellsOf(piece)),
      this.#profile,
    );
    return new Map(asides.map((aside, index) => [last[last.length - asides.length + index], aside]));
  }
}

function cutAtFooter(block: RowBlock, footer: Map<Piece, Aside>): MarkedBlock[] {
  const { rows, offset, marks } = block;
  const own = [...footer].filter(([piece]) => piece.block === block);
  const marked = own.map(([{ start, end }, aside]) => ({
    rows: rows.slice(start, end),
    offset,
    linesAfter: countLineEnds(rows.slice(0, start)),
    aside,
  }));
  return [{ rows: rows.slice(0, own[0]?.[0].start), offset, marks }, ...marked];
}

/** The range's rows. Each row of the footer is a block of its own. */
export async function* readToFooter(
  source: RowSource,
  range: FileRange,
  profile: TableProfile,
  report: Reporter,
): AsyncGenerator<MarkedBlock[]> {
  const tail = new Tail(source, profile);
  const held: RowBlock[] = [];
  try {
    for await (const blocks of readRowBlocks(source, range, report)) {
      held.push(...blocks);
      const settled = held.splice(0, tail.countSettled(held));
      if (settled.length > 0) yield settled;
    }
  } catch (error) {
    // The rows before any damage are sound, and a job may go on with them.
    yield held;
    throw error;
  }
  const footer = await tail.footerIn(tail.piecesOf(held), range);
  yield held.flatMap((block) => cutAtFooter(block, footer));
}
