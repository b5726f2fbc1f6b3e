// Parses Java's properties files, such as `spark-defaults.conf`.

const ESCAPES: Record<string, string | undefined> = { t: "\t", n: "\n", r: "\r", f: "\f" };

const unescaped = (text: string): string =>
  text.replace(/\\(?:u([\da-f]{4})|(.))/gi, (_, code: string | undefined, other: string) =>
    code ? String.fromCharCode(parseInt(code, 16)) : (ESCAPES[other] ?? other),
  );

export function parseProperties(text: string): Record<string, string> {
  const lines = text
    .replace(/^[ \t]*[#!].*/gm, "")
    .replace(/(?<!\\)((?:\\\\)*)\\\r?\n[ \t]*/g, "$1")
    .split(/\r?\n/);
  const pairs = lines
    .map((line) => /^\s*((?:\\.|[^\s=:\\])+)\s*[=:]?\s*(.*?)\s*$/.exec(line))
    .filter((pair) => pair !== null);
  return Object.fromEntries(pairs.map(([, key, value]) => [unescaped(key), unescaped(value)]));
}
