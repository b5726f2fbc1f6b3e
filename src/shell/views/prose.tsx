// As much of Markdown as lessons and doc comments use: headings, paragraphs, `code` and fenced blocks.
import { Text } from "ink";
import type { ReactNode } from "react";
import { Lines, Toned, useRoom } from "./canvas";
import { wrapped } from "./wrap";

const WIDEST = 90;

export function Paragraph({ text }: { text: string }): ReactNode {
  const lines = wrapped(
    text.replace(/(?<=[^\0-\x7f])\n(?=[^\0-\x7f])/g, "").replace(/\s*\n\s*/g, " "),
    Math.min(WIDEST, useRoom().width),
  );
  let isCode = false;
  const drawPart = (part: string, index: number): ReactNode => {
    const tone = part === "`" ? "faint" : isCode ? "accent" : "plain";
    isCode = isCode !== (part === "`");
    return (
      <Toned key={index} tone={tone}>
        {part}
      </Toned>
    );
  };
  return (
    <Lines>
      {lines.map((line, index) => (
        <Text key={index}>{line.split(/(`)/).map(drawPart)}</Text>
      ))}
    </Lines>
  );
}

/** In a transcript, inputs are highlighted and never cut. */
function Fenced({ text }: { text: string }): ReactNode {
  return (
    <Lines indent={2}>
      {text.split("\n").map((line, index) => {
        const [, prompt, rest] = /^(tshell> | {6}\| )?(.*)$/.exec(line) as RegExpExecArray;
        return prompt ? (
          <Text key={index}>
            <Toned tone="faint">{prompt}</Toned>
            <Toned tone="accent">{rest}</Toned>
          </Text>
        ) : (
          <Text key={index} wrap="truncate">
            {rest || " "}
          </Text>
        );
      })}
    </Lines>
  );
}

export function ProseView({ text }: { text: string }): ReactNode {
  const blocks = [...text.matchAll(/^```\w*\n([^]*?)\n```|^#+ (.*)|(?:^.+\n?)+/gm)].map(
    ([paragraph, fenced, heading], index) => {
      if (fenced) return <Fenced key={index} text={fenced} />;
      return heading ? (
        <Toned key={index} tone="strong">
          {heading}
        </Toned>
      ) : (
        <Paragraph key={index} text={paragraph.trim()} />
      );
    },
  );
  return <Lines gap={1}>{blocks}</Lines>;
}
