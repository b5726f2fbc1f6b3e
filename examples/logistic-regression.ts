// tshell examples/logistic-regression.ts examples/data/points.txt: learns labels of 0 and 1 from lines of "LABEL X Y".
const samples = sc
  .textFile(args[0])
  .map((line) => line.split(" ").map(Number))
  .map(([label, ...features]) => ({ label, features: [1, ...features] }))
  .cache();

const count = samples.count();
let weights = samples.first().features.map(() => 0);

function predict(features: number[]): number {
  return 1 / (1 + Math.exp(-features.reduce((sum, feature, index) => sum + feature * weights[index], 0)));
}

for (let step = 0; step < 100; step++) {
  const gradient = samples
    .map(({ label, features }) => features.map((feature) => (predict(features) - label) * feature))
    .reduce((a, b) => a.map((value, index) => value + b[index]));
  weights = weights.map((weight, index) => weight - (0.5 * gradient[index]) / count);
}

const right = samples.filter(({ label, features }) => Math.round(predict(features)) === label).count();
println(`weights ${weights.map((weight) => weight.toFixed(2)).join(" ")}`);
println(`${right} of ${count} right`);
