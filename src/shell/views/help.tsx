import { Text } from "ink";
import type { ReactNode } from "react";
import type { Command } from "../commands/command";
import type { Entry } from "../types/reference";
import { Lines, Toned } from "./canvas";
import { Paragraph } from "./prose";
import { type Cell, Table } from "./table";

const CLOSING =
  'Any unique prefix names a command. Anything else is TypeScript: start with `sc.parallelize([1, 2, 3])` or `sc.load("a file")`, and try ' +
  "`show()`, `describe()` and `plot()`. Tab completes, Ctrl-R searches the history, and Ctrl-C stops what is running and keeps your variables.";

export function HelpView({
  groups,
  isWhole,
}: {
  groups: { title: string; commands: [string, Command][] }[];
  isWhole: boolean;
}): ReactNode {
  const rows = groups.flatMap(({ title, commands }, index): Cell[][] => [
    ...(isWhole && index > 0 ? [["", ""]] : []),
    ...(isWhole ? [[{ text: title, tone: "strong" } as const, ""]] : []),
    ...commands.map(([name, { usage, summary }]): Cell[] => [{ text: `:${name} ${usage}`, tone: "accent" }, summary]),
  ]);
  return (
    <Lines gap={1}>
      <Table
        titled={false}
        wraps
        columns={[
          { title: "", least: 12, most: 24 },
          { title: "", least: 6 },
        ]}
        rows={rows}
      />
      {isWhole && <Paragraph text={CLOSING} />}
    </Lines>
  );
}

export function DocView({ entries }: { entries: Entry[] }): ReactNode {
  return (
    <Lines gap={1}>
      {entries.map(({ title, signatures, text, examples, role }) => (
        <Lines key={title}>
          <Text>
            <Toned tone="strong">{title}</Toned>
            {role && ` · ${role}`}
          </Text>
          <Lines indent={2} gap={1}>
            <Lines>
              {signatures.map((signature) => (
                <Toned key={signature} tone="accent">
                  {signature}
                </Toned>
              ))}
            </Lines>
            {text && <Paragraph text={text} />}
            {examples.map((example) => (
              <Text key={example}>
                <Toned tone="faint">Example: </Toned>
                {example}
              </Text>
            ))}
          </Lines>
        </Lines>
      ))}
    </Lines>
  );
}
