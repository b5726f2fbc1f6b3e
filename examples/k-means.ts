// tshell examples/k-means.ts examples/data/points.txt K: finds K centres among lines of "LABEL X Y".
class Point {
  constructor(
    readonly x: number,
    readonly y: number,
  ) {}

  distanceTo(other: Point): number {
    return Math.hypot(this.x - other.x, this.y - other.y);
  }
}

const points = sc
  .textFile(args[0])
  .map((line) => line.split(" ").map(Number))
  .map(([, x, y]) => new Point(x, y))
  .cache();

let centres = points.takeSample(false, Number(args[1]), 42);

function nearest(point: Point): number {
  const distances = centres.map((centre) => centre.distanceTo(point));
  return distances.indexOf(Math.min(...distances));
}

for (let moved = Infinity; moved > 1e-9;) {
  const means = points
    .map((point) => [nearest(point), { x: point.x, y: point.y, count: 1 }])
    .reduceByKey((a, b) => ({ x: a.x + b.x, y: a.y + b.y, count: a.count + b.count }))
    .mapValues(({ x, y, count }) => new Point(x / count, y / count))
    .collectAsMap();
  const next = centres.map((centre, index) => means.get(index) ?? centre);
  moved = Math.max(...next.map((centre, index) => centre.distanceTo(centres[index])));
  centres = next;
}

for (const { x, y } of centres.sort((a, b) => a.x - b.x)) println(`${x.toFixed(2)} ${y.toFixed(2)}`);
