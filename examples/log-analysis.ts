// tshell examples/log-analysis.ts examples/data/access.log: sums up a web server's log in the common format.
const ENTRY = /^(\S+) \S+ \S+ \[[^\]]+\] "\S+ (\S+) [^"]*" (\d{3}) (\d+|-)/;

const unreadable = sc.longAccumulator("unreadable lines");

const requests = sc
  .textFile(args[0])
  .flatMap((line) => {
    const match = ENTRY.exec(line);
    if (!match) unreadable.add(1);
    return match ? [{ client: match[1], path: match[2], status: Number(match[3]), bytes: Number(match[4]) || 0 }] : [];
  })
  .cache();

const clients = requests.map(({ client }) => client).distinct();
println(`${requests.count()} requests from ${clients.count()} clients, ${unreadable.value} unreadable`);

const statuses = requests.map(({ status }) => status).countByValue();
for (const [status, count] of [...statuses].sort()) println(`status ${status}: ${count}`);

const traffic = requests.map(({ path, bytes }) => [path, bytes]).reduceByKey((a, b) => a + b);
for (const [path, bytes] of traffic.top(2, ([, bytes]) => bytes)) println(`${path}: ${bytes} bytes`);
