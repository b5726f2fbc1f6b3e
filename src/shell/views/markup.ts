// Templates for HTML and SVG. Every value put into one is escaped, unless it is `Markup` already.

export class Markup {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

type Part = Markup | string | number | false | undefined | Part[];

function escaped(part: Part): string {
  if (part instanceof Markup) return part.source;
  if (Array.isArray(part)) return part.map(escaped).join("");
  const text = typeof part === "number" ? String(Math.round(part * 100) / 100) : part || "";
  // XML allows no control characters, even escaped.
  return text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`).replace(/[^\P{Cc}\n\t]/gu, "\ufffd");
}

export function markup(strings: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(strings.map((text, index) => text + escaped(parts[index])).join(""));
}
