// Gives a table's text to its format's parser.
import { parseCsv } from "../formats/csv/portable/rows";
import { parseJson } from "../formats/json/portable/rows";
import type { TextChunk } from "./chunks";
import type { Parsed } from "./problems/chunk-problems";

export const textOfChunk = (chunk: TextChunk): string => ("csv" in chunk ? chunk.csv : chunk.json);

export const parseChunk = (chunk: TextChunk): Parsed => ("csv" in chunk ? parseCsv(chunk) : parseJson(chunk));
