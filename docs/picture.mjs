// Takes docs/prompt.svg from a real terminal: node bin/run.js docs/picture.mjs
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { spawn } from "@lydell/node-pty";
import xterm from "@xterm/headless";

const INPUTS = [
  'const orders = sc.csvFile("samples://orders.csv")',
  "orders.show(3)",
  "const sold = orders.map(o => [o.item, o.quantity]).reduceByKey((a, b) => a + b)",
  ":explain sold",
  "sold.plot()",
];
const [COLUMNS, WIDTH, HEIGHT, MARGIN] = [100, 8.4, 17, 14];
const COLOURS = ["#666", "#f47067", "#8ddb8c", "#daaa3f", "#6cb6ff", "#dcbdfb", "#56d4dd", "#ddd", "#909dab"];

const screen = new xterm.Terminal({ cols: COLUMNS, rows: 80, allowProposedApi: true });
const env = { PATH: process.env.PATH, TERM: "xterm-256color", TSHELL_HISTORY: "" };
const shell = spawn(join(import.meta.dirname, "../bin/tshell"), [], { cols: COLUMNS, rows: 80, env });
shell.onData((data) => screen.write(data));
const { active } = screen.buffer;
for (const input of [...INPUTS, undefined]) {
  do await sleep(500);
  while (active.getLine(active.cursorY).translateToString().trim() !== "tshell>");
  if (input) shell.write(`${input}\r`);
}

function styleOf(cell) {
  const colour = cell.isDim() ? 8 : cell.isFgDefault() ? 7 : cell.getFgColor();
  return `fill="${COLOURS[colour] ?? COLOURS[colour % 8]}"${cell.isBold() ? ' font-weight="bold"' : ""}`;
}

/** Each run of one style is stretched to its cells, so that the picture holds in any font. */
function drawLine(row) {
  const runs = [];
  for (let column = 0; column < COLUMNS; column++) {
    const cell = active.getLine(row).getCell(column);
    const [text, style, last] = [cell.getChars().trim(), styleOf(cell), runs.at(-1)];
    if (text && last?.style === style && last.column + last.text.length === column) last.text += text;
    else if (text) runs.push({ column, style, text });
  }
  return runs.map(({ column, style, text }) => {
    const place = `x="${(column * WIDTH).toFixed(1)}" y="${(row + 0.8) * HEIGHT}"`;
    const length = `textLength="${(text.length * WIDTH).toFixed(1)}" lengthAdjust="spacingAndGlyphs"`;
    return `<text ${place} ${length} ${style}>${text.replace(/[&<]/g, (mark) => `&#${mark.charCodeAt(0)};`)}</text>`;
  });
}

const lines = Array.from({ length: active.cursorY + 1 }, (_, row) => drawLine(row).join(""));
const size = `width="${COLUMNS * WIDTH + 2 * MARGIN}" height="${lines.length * HEIGHT + 2 * MARGIN}"`;
writeFileSync(
  join(import.meta.dirname, "prompt.svg"),
  `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14">
<rect ${size} rx="8" fill="#1c2128"/><g transform="translate(${MARGIN} ${MARGIN})">\n${lines.join("\n")}\n</g></svg>\n`,
);
shell.kill();
