// tshell examples/page-rank.ts examples/data/links.txt: ranks pages from lines of "FROM TO".
const DAMPING = 0.85;

// The links are partitioned and cached once, so each round shuffles only the shares of rank.
const links = sc
  .textFile(args[0])
  .map((line) => line.split(" "))
  .map(([from, to]) => [from, to])
  .distinct()
  .groupByKey()
  .cache();

let ranks = links.mapValues(() => 1);
for (let round = 0; round < 40; round++) {
  ranks = links
    .join(ranks)
    .values()
    .flatMap(([targets, rank]) => targets.map((target) => [target, rank / targets.length]))
    .reduceByKey((a, b) => a + b, links.partitioner)
    .mapValues((sum) => 1 - DAMPING + DAMPING * sum);
}

for (const [page, rank] of ranks.sortByKey().collect()) println(`${page} ${rank.toFixed(3)}`);
