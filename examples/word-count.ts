// tshell examples/word-count.ts PATH: the ten commonest words.
const counts = sc
  .textFile(args[0])
  .flatMap((line) => line.toLowerCase().split(/\P{L}+/u))
  .filter((word) => word !== "")
  .map((word) => [word, 1])
  .reduceByKey((a, b) => a + b);

for (const [word, count] of counts.top(10, ([, count]) => count)) println(`${count} ${word}`);
