// How soon there is an answer: to a whole command, at a new prompt, and to one more input.
import { spawn } from "@lydell/node-pty";
import { DATA } from "./data.mts";
import { bestOfProcesses, megabytes, printTable, seconds, TSHELL, verdict } from "./measure.mts";
import { SPARK_FLAGS, SPARK_SHELL } from "./peers.mts";

interface PromptTimes {
  prompt: number;
  /** The median of ten inputs that follow the first five, and of ten that follow `inputs`. */
  early: number;
  late: number;
}

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

async function atPrompt(
  command: string,
  args: string[],
  prompt: string,
  keyword: string,
  inputs: number,
): Promise<PromptTimes> {
  const env = { ...process.env, TSHELL_HISTORY: "", SPARK_LOCAL_IP: "127.0.0.1", TERM: "xterm" };
  let start = performance.now();
  const terminal = spawn(command, args, { cwd: DATA, env, cols: 200 });
  let screen = "";
  let check = (): void => {};
  terminal.onData((text) => {
    screen += text;
    check();
  });
  const until = (pattern: RegExp): Promise<number> =>
    new Promise(
      (resolve) => (check = () => void (pattern.test(screen) && resolve((performance.now() - start) / 1000))),
    );

  const times = { prompt: await until(new RegExp(prompt)), echoes: [] as number[] };
  for (let index = 0; index < inputs + 10; index++) {
    screen = "";
    start = performance.now();
    terminal.write(`${keyword} v${index} = ${index > 0 ? `v${index - 1}` : 0} + 1\r`);
    times.echoes.push(await until(new RegExp(`(number|Int).* = .*${index + 1}[^]*${prompt}`)));
  }
  terminal.write(":quit\r");
  await new Promise((resolve) => terminal.onExit(resolve));
  return { prompt: times.prompt, early: median(times.echoes.slice(5, 15)), late: median(times.echoes.slice(-10)) };
}

export async function startUp(): Promise<void> {
  const ours = await bestOfProcesses(TSHELL, ["--master", "local[2]", "-e", 'sc.textFile("tiny.txt").count()']);
  const ourPrompt = await atPrompt(TSHELL, ["--master", "local[2]"], "tshell> ", "const", 500);
  if (!SPARK_SHELL) console.log("spark-shell is skipped: pip install pyspark, or set SPARK_HOME");
  const theirs = SPARK_SHELL
    ? await bestOfProcesses(SPARK_SHELL, SPARK_FLAGS, 'sc.textFile("tiny.txt").count()\n')
    : undefined;
  const theirPrompt = SPARK_SHELL ? await atPrompt(SPARK_SHELL, SPARK_FLAGS, "scala.{0,8}> ", "val", 5) : undefined;

  const row = (title: string, our: number, their: number | undefined, target: number, notes = ["", ""]): string[] => [
    title,
    seconds({ seconds: our }) + notes[0],
    their ? seconds({ seconds: their }) + notes[1] : "",
    their ? `${(their / our).toFixed(1)} (${target}: ${verdict(their / our >= target)})` : "",
  ];
  const peaks = [`, ${megabytes(ours)} (250: ${verdict(ours.peak < 250)})`, theirs ? `, ${megabytes(theirs)}` : ""];
  printTable(
    "Start-up",
    ["", "tshell", "spark-shell", "times as fast"],
    [
      row("start, count a tiny file, exit", ours.seconds, theirs?.seconds, 20, peaks),
      row("the prompt appears", ourPrompt.prompt, theirPrompt?.prompt, 20),
      row("a simple input echoes, after 5 inputs", ourPrompt.early, theirPrompt?.early, 1),
      row("the same after 500", ourPrompt.late, undefined, 1),
    ],
  );
}
