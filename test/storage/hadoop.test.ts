// SequenceFiles, Hadoop's input formats and its settings, beyond the recorded cases.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folder, prompt, valueOf } from "../support/shell";

const cwd = folder({ "pairs.txt": "\ufeffa\t1\tx\r\n\nb=2\nc", "ten.bin": "0123456789", "tree/sub/a": "deep" });
const { type, error, data, json } = prompt([], { cwd });

test.each([
  ["IntWritable", "[-(2 ** 31), 7]"],
  ["LongWritable", "[-(2n ** 63n), 2 ** 53 - 1]"],
  ["VIntWritable", "[-113, -112, 127, 128, 2 ** 31 - 1]"],
  ["VLongWritable", "[-(2n ** 63n), 2n ** 53n + 1n, 0]"],
  ["ShortWritable", "[-32768]"],
  ["ByteWritable", "[-128]"],
  ["FloatWritable", "[1.5]"],
  ["DoubleWritable", "[0.1, 3]"],
  ["BooleanWritable", "[true, false]"],
  ["Text", '["", "上".repeat(99)]'],
  ["BytesWritable", "[Uint8Array.of(0, 255)]"],
  ["NullWritable", "[null]"],
  ["MapWritable", '[new Map<any, any>([["a", 0.5], [1, new Map([[true, null]])]])]'],
])("%s is written and read", async (name, values) => {
  await type(`P<any>(${values}).keyBy(() => "k").saveAsSequenceFile("${name}", { valueClass: "${name}" })`);
  expect(await json(`sc.sequenceFile("${name}", "org.apache.hadoop.io.Text", "${name}").values().collect()`)).toEqual(
    await json(values),
  );
});

test("classes are inferred from all the records, and checked when named", async () => {
  await type('P([[1, 1], [2 ** 40, 0.5]], 3).saveAsSequenceFile("wide")');
  expect(await json('sc.sniff("wide")')).toMatchObject({
    keyClass: "org.apache.hadoop.io.LongWritable",
    valueClass: "org.apache.hadoop.io.DoubleWritable",
  });
  expect(await error('sc.sequenceFile("wide", "Long", "String").count()')).toMatch(
    /wrong value class: .*DoubleWritable is not .*Text/,
  );
});

test("an unknown Writable gives its bytes, with a notice", async () => {
  await type('P([[1, "ab"]], 1).saveAsSequenceFile("known")');
  writeFileSync(
    join(cwd, "odd.seq"),
    readFileSync(join(cwd, "known/part-00000"), "latin1").replace("io.Text", "io.Odds"),
    "latin1",
  );
  expect(await data('sc.sequenceFile("odd.seq").collect()')).toEqual({
    value: [[1, [2, 97, 98]]],
    err: expect.stringMatching(/io\.Odds, a Writable.*raw bytes/),
  });
});

test.each([
  [
    'hadoopFile("pairs.txt", "TextInputFormat", "LongWritable", "Text", 20)',
    [
      [0, "a\t1\tx"],
      [10, ""],
      [11, "b=2"],
      [15, "c"],
    ],
  ],
  [
    'hadoopFile("pairs.txt", "org.apache.hadoop.mapred.KeyValueTextInputFormat")',
    [
      ["a", "1\tx"],
      ["", ""],
      ["b=2", ""],
      ["c", ""],
    ],
  ],
  [
    'newAPIHadoopFile("pairs.txt", "KeyValueTextInputFormat", { "key.value.separator.in.input.line": "=" }).values()',
    ["", "", "2", ""],
  ],
  [
    'newAPIHadoopFile("pairs.txt", "org.apache.hadoop.mapreduce.lib.input.NLineInputFormat", { "mapreduce.input.lineinputformat.linespermap": 3 }).keys().glom()',
    [[0, 10, 11], [15]],
  ],
  [
    'newAPIHadoopFile("ten.bin", "FixedLengthInputFormat", { "fixedlengthinputformat.record.length": 5 })',
    [
      [0, [48, 49, 50, 51, 52]],
      [5, [53, 54, 55, 56, 57]],
    ],
  ],
  [
    'newAPIHadoopFile("ten.bin", "TextInputFormat", { "mapred.max.split.size": 3, "textinputformat.record.delimiter": "4" }).glom()',
    [[[0, "0123"]], [[5, "56789"]], [], []],
  ],
  ['hadoopFile("known", "SequenceFileInputFormat")', [[1, "ab"]]],
])("%s", async (call, records) => {
  expect(await json(`sc.${call}.collect()`)).toEqual(records);
});

test.each([
  ['hadoopFile("ten.bin", "FixedLengthInputFormat")', /needs the setting fixedlengthinputformat\.record\.length/],
  ['binaryRecords("ten.bin", 4).count()', /ten\.bin is cut short at offset 8: the last record has 2 of its 4 bytes/],
])("%s is refused", async (call, message) => {
  expect(await error(`sc.${call}`)).toMatch(message);
});

test("hadoopConfiguration starts from the settings, and holds for later RDDs", async () => {
  const code = `const before = sc.textFile("ten.bin", 1), conf = sc.hadoopConfiguration;
    conf.setLong("fs.local.block.size", 2);
    const small = sc.textFile("ten.bin", 1);
    conf.set("mapreduce.input.fileinputformat.split.minsize", 5);
    conf.set("mapreduce.output.fileoutputformat.compress", true);
    small.saveAsTextFile("packed");
    [[before, small, sc.textFile("ten.bin", 1)].map(r => r.getNumPartitions()), sc.textFile("tree").first(), sc.sniff("packed").compression]`;
  const flags = ["--conf", "spark.hadoop.mapreduce.input.fileinputformat.input.dir.recursive=true"];
  expect(await valueOf(code, flags, { cwd })).toEqual([[1, 5, 2], "deep", "gzip"]);
});
