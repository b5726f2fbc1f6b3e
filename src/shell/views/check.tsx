import { Box, Text } from "ink";
import type { ReactNode } from "react";
import { FORMATS } from "../../storage/formats/descriptors";
import { wordingOf } from "../../storage/portable/problems/wording";
import type { CheckReport, DataSetReport } from "../check/check";
import type { Finding } from "../check/findings";
import { Lines, oneLine, Toned } from "./canvas";
import { bytes, counted } from "./numbers";
import { ColumnsView } from "./summary";

/** Paths under the working directory are given from there. */
const local = (text: string): string => oneLine(text.replaceAll(`${process.cwd().replaceAll("\\", "/")}/`, ""));

/** A pattern such as `data/*` may match more than a set's own files, so a few are named. */
function titleOf({ path, sheet, files, firstFiles, format }: DataSetReport): string {
  if (FORMATS[format].folder) return path;
  const names = files > firstFiles.length ? `${firstFiles.join(", ")} and more of ${path}` : firstFiles.join(", ");
  return sheet === undefined ? names : `${names} sheet ${JSON.stringify(sheet)}`;
}

function DataSetView(set: DataSetReport): ReactNode {
  const { files, bytes: size, format, compression, encoding, separator, lineEnds, records, columns } = set;
  const ends = Object.keys(lineEnds);
  const facts = [
    FORMATS[format].label +
      (/^,?$/.test(separator.join("")) ? "" : ` with ${separator.map((each) => JSON.stringify(each)).join(" and ")}`),
    `${files > 1 ? `${counted(files, "file")}, ` : ""}${bytes(size)}`,
    compression.map((name) => (name === "none" ? "not compressed" : name)).join(" and "),
    encoding.map((name) => name.replace("utf", "UTF")).join(" and "),
    ends.length > 0 && `${ends.join(" and ")} line ends`,
    counted(records, "record"),
  ];
  return (
    <Lines gap={1}>
      <Lines>
        <Toned tone="strong">{local(titleOf(set))}</Toned>
        <Text>{facts.filter(Boolean).join(" · ")}</Text>
      </Lines>
      {columns.length > 0 && <ColumnsView columns={columns} />}
    </Lines>
  );
}

function Marked({ mark, children }: { mark: ReactNode; children: ReactNode }): ReactNode {
  return (
    <Box gap={1}>
      <Box flexShrink={0}>{mark}</Box>
      <Text>{children}</Text>
    </Box>
  );
}

function FindingView({ kind, count, file, line, message, namesFile }: Finding): ReactNode {
  const place = namesFile ? "" : `${count > 1 ? "first at " : ""}${file}${line ? ` line ${line}` : ""}: `;
  return (
    <Marked mark={<Toned tone="bad">✗</Toned>}>
      <Toned tone="strong">{counted(count, wordingOf(kind).label ?? kind)}</Toned>: {local(place + message)}
    </Marked>
  );
}

export function CheckView({ sound, dataSets, problems, notes }: CheckReport): ReactNode {
  return (
    <Lines gap={1}>
      {dataSets.map((set, index) => (
        <DataSetView key={index} {...set} />
      ))}
      <Lines>
        {notes.map((note, index) => (
          <Marked key={index} mark={<Toned tone="faint">·</Toned>}>
            {local(note)}
          </Marked>
        ))}
        {problems.map((problem, index) => (
          <FindingView key={index} {...problem} />
        ))}
        <Toned tone={sound ? "good" : "bad"}>
          {sound ? "✓ No problems found." : `${counted(problems.length, "problem")} found.`}
        </Toned>
      </Lines>
    </Lines>
  );
}
