// Writes docs/reference.md from the API's doc comments: node bin/run.js docs/reference.mjs [--check]
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";

// It reads the declarations beside it, and so has to run from dist/.
const outfile = join(import.meta.dirname, `../dist/reference-${process.pid}.js.mjs`);
const entryPoints = [join(import.meta.dirname, "../src/shell/types/reference.ts")];
buildSync({ entryPoints, outfile, bundle: true, format: "esm", platform: "node", packages: "external" });
const { allEntries } = await import(outfile).finally(() => rmSync(outfile));

const FIRST = ["SparkContext", "RDD"];
const rank = (name) => FIRST.indexOf(name) >>> 0;
const classes = [...Map.groupBy(allEntries(), ({ owner, name }) => owner ?? name)].sort(
  ([a], [b]) => rank(a) - rank(b) || (a < b ? -1 : 1),
);

const sectionOf = ([name, [own, ...members]]) => {
  const described = members.map(({ signatures, text, examples }) =>
    [...(text ? [`// ${text}`] : []), ...signatures, ...examples.map((code) => `  > ${code}`)].join("\n"),
  );
  const example = own.examples.map((code) => `  > ${code}`);
  return `## ${name}\n\n${own.text ? `${own.text}\n\n` : ""}\`\`\`\n${[[...own.signatures, ...example].join("\n"), ...described].join("\n\n")}\n\`\`\`\n`;
};

const page = `# Reference

Made from the doc comments by \`docs/reference.mjs\`. At the prompt, \`:doc NAME\` shows one entry. The tests run each example,
which is marked with \`>\`.

${classes.map(sectionOf).join("\n")}`;

const path = join(import.meta.dirname, "reference.md");
if (!process.argv.includes("--check")) writeFileSync(path, page);
else if (readFileSync(path, "utf8") !== page)
  throw new Error("docs/reference.md is out of date: run docs/reference.mjs");
