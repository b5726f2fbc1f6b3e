// Saves through Hadoop's own output formats, which need a JVM but no server.
import { expect, test } from "vitest";
import { folder, prompt } from "../support/shell";
import { sparkHome } from "./install";

const cwd = folder();
const { value, json } = prompt([], { cwd, env: { SPARK_HOME: sparkHome() }, patience: 180_000 });

const FORMAT = '"SequenceFileOutputFormat"';

test.each([
  ["new", `saveAsNewAPIHadoopFile(?, ${FORMAT})`, "LongWritable DoubleWritable"],
  ["old", `saveAsHadoopFile(?, ${FORMAT}, "gzip")`, "LongWritable DoubleWritable"],
  ["key", `saveAsHadoopFile(?, ${FORMAT}, "VLongWritable")`, "VLongWritable DoubleWritable"],
  ["value", `saveAsNewAPIHadoopFile(?, ${FORMAT}, undefined, "FloatWritable")`, "LongWritable FloatWritable"],
  ["both", `saveAsNewAPIHadoopFile(?, ${FORMAT}, "VLongWritable", "FloatWritable")`, "VLongWritable FloatWritable"],
  [
    "dataset",
    `saveAsHadoopDataset({ "mapred.output.dir": ?, "mapred.output.format.class": ${FORMAT} })`,
    "LongWritable DoubleWritable",
  ],
])("the classes that are not named fit all the records, which are computed once: %s", async (name, save, classes) => {
  await value(`const seen = sc.longAccumulator();
    P([[1, 1], [2 ** 40, 0.5]], 3).filter(() => (seen.add(1), true)).${save.replace("?", `"${name}"`)}`);
  const [{ keyClass, valueClass }, ...rest] = await json(
    `[sc.sniff("${name}"), sc.sequenceFile("${name}").collect().flat(), seen.value]`,
  );
  expect([`${keyClass} ${valueClass}`.replaceAll("org.apache.hadoop.io.", ""), ...rest]).toEqual([
    classes,
    [1, 1, 2 ** 40, 0.5],
    2,
  ]);
});

test("a format with no header takes values of several types", async () => {
  await value('P<any>([[1, 1], ["a", 0.5]]).saveAsHadoopFile("mixed", "TextOutputFormat")');
  expect(await json('sc.textFile("mixed").collect()')).toEqual(["1\t1", "a\t0.5"]);
});

test("a piped command is told the file of a format that runs in the JVM", async () => {
  await value('P([[1, 1]], 1).saveAsSequenceFile("one")');
  const code = 'sc.hadoopFile("one", "SequenceFileAsTextInputFormat", 1).pipe("printenv map_input_file").collect()';
  expect(await json(code)).toEqual([`file:${cwd}/one/part-00000`]);
});
