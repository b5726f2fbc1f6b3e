// The inputs, made once under bench/data from fixed seeds.
import * as fs from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

export const DATA = join(import.meta.dirname, "data");
const SIZE = 512 * 2 ** 20;

/** A novel in UTF-8 with CRLF. Without one, the prose is made of invented words, and the report says so. */
const NOVEL = process.env.BENCH_PROSE ?? join(import.meta.dirname, "../../shared/public-data/text/war-and-peace.txt");

export const proseIsReal = fs.existsSync(NOVEL);

function seeded(seed: number): () => number {
  return () => {
    seed = (seed + 0x9e3779b9) | 0;
    const mixed = Math.imul(seed ^ (seed >>> 16), 0x21f0aaad);
    return (Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97) >>> 0) / 2 ** 32;
  };
}

function passage(): Buffer {
  if (proseIsReal) return Buffer.from(fs.readFileSync(NOVEL, "utf8").replace(/^\ufeff/, ""));
  const random = seeded(1);
  const letters = "etaoinshrdlucmfwé’";
  const word = (length: number): string =>
    Array.from({ length }, () => letters[Math.floor(random() ** 2 * letters.length)]).join("");
  const words = ["the", ...Array.from({ length: 40_000 }, (_, rank) => word(2 + Math.log(rank + 1) * random()))];
  words[200] = "Prince";
  const line = (): string =>
    Array.from({ length: 11 }, () => words[Math.floor(words.length ** random()) - 1]).join(" ");
  return Buffer.from(Array.from({ length: 60_000 }, () => `${line()}\r\n`).join(""));
}

function make(name: string, size: number, nextPart: () => Buffer, pack = (part: Buffer): Buffer => part): void {
  const path = join(DATA, name);
  if (fs.existsSync(path)) return;
  console.error(`making ${name}...`);
  const parts: Buffer[] = [];
  for (let length = 0; length < size; length += parts[parts.length - 1].length) parts.push(nextPart());
  fs.writeFileSync(`${path}.part`, pack(Buffer.concat(parts)));
  fs.renameSync(`${path}.part`, path);
}

const userName = (number: number): string => `u${(number * 7919 + 1e9).toString(36)}`;

/** Rows of time, user, action, amount and page, with a million users. */
function events(): () => Buffer {
  const random = seeded(2);
  const actions = ["view", "view", "view", "click", "search", "buy"];
  let time = Date.UTC(2026, 0, 1);
  const pick = (count: number): number => Math.floor(random() * count);
  const row = (): string => {
    const stamp = new Date((time += pick(3000))).toISOString().slice(0, 19);
    return `${stamp}Z,${userName(pick(1e6))},${actions[pick(6)]},${pick(1e4)},/shop/items/${pick(1e6)}\n`;
  };
  return () => Buffer.from(Array.from({ length: 10_000 }, row).join(""));
}

const ITEMS = Array.from({ length: 200 }, (_, index) => `item${(index * 7919).toString(36)}`);
const NOTES = ["none", '"late, as usual"', '"gift, wrapped"', '"said ""thanks"""', "express"];

/** Orders of seven columns, with 200 items, half a million pairs of shop and day, and a column in quotes. */
function orders(asJson: boolean): () => Buffer {
  const random = seeded(3);
  const pick = (count: number): number => Math.floor(random() * count);
  let id = 0;
  const row = (): string => {
    const day = new Date(Date.UTC(2025, 0, 1 + pick(500))).toISOString().slice(0, 10);
    const cells = { id: ++id, day, shop: `shop${pick(1000)}`, item: ITEMS[pick(200)], quantity: 1 + pick(40) };
    const price = pick(1e5) / 100;
    const note = NOTES[pick(5)];
    if (asJson) return `${JSON.stringify({ ...cells, price, note: note.replace(/^"|"(?!")/g, "") })}\n`;
    return `${id === 1 ? "id,day,shop,item,quantity,price,note\n" : ""}${[...Object.values(cells), price, note]}\n`;
  };
  return () => Buffer.from(Array.from({ length: 10_000 }, row).join(""));
}

/** Apache's combined format. */
function accessLog(): () => Buffer {
  const random = seeded(4);
  const pick = (count: number): number => Math.floor(random() * count);
  const statuses = [200, 200, 200, 200, 304, 404, 500];
  let time = Date.UTC(2026, 0, 1);
  const line = (): string => {
    const [, day, month, year, clock] = new Date((time += pick(2000))).toUTCString().split(" ");
    const request = `"GET /shop/items/${pick(1e6)} HTTP/1.1" ${statuses[pick(7)]} ${pick(5e4)}`;
    return `192.0.2.${pick(256)} - - [${day}/${month}/${year}:${clock} +0000] ${request} "-" "Mozilla/5.0 (X11; Linux x86_64)"\n`;
  };
  return () => Buffer.from(Array.from({ length: 10_000 }, line).join(""));
}

/** The inputs of the everyday jobs, at `share` of their 256 MB, in a folder of that name. */
export function makeEverydayData(folder = "everyday", share = 1): void {
  fs.mkdirSync(join(DATA, folder), { recursive: true });
  const size = (SIZE / 2) * share;
  const prose = passage();
  make(`${folder}/orders.csv`, size, orders(false));
  make(`${folder}/orders.json`, size, orders(true));
  make(`${folder}/events.csv`, size, events());
  make(`${folder}/access.log`, size, accessLog());
  make(`${folder}/prose.txt`, size, () => prose);
  const random = seeded(5);
  const page = (): number => Math.floor(random() * 2e5 * share);
  make(`${folder}/links.txt`, 1, () =>
    Buffer.from(Array.from({ length: 2e6 * share }, () => `${page()} ${page()}\n`).join("")),
  );
}

export function makeData(): void {
  fs.mkdirSync(join(DATA, "packed"), { recursive: true });
  const prose = passage();
  make("tiny.txt", 1, () => Buffer.from("Hello World\nHello Scala\n"));
  make("prose.txt", SIZE, () => prose);
  for (const part of [1, 2, 3, 4]) make(`packed/${part}.txt.gz`, SIZE / 4, () => prose, gzipSync);
  make("events.csv", SIZE, events());
  make("events-tenth.csv", SIZE / 10, events());
  for (const [name, size] of [
    ["events.json", SIZE],
    ["events-tenth.json", SIZE / 10],
  ] as const) {
    const next = events();
    const asJson = '{"time":"$1","who":"$2","action":"$3","amount":$4,"page":"$5"}';
    make(name, size, () => Buffer.from(String(next()).replace(/(.*?),(.*?),(.*?),(.*?),(.*)/g, asJson)));
  }
  make("users.csv", 1, () =>
    Buffer.from(Array.from({ length: 5e5 }, (_, index) => `${userName(index * 2)},city${index % 997}\n`).join("")),
  );
}
