// Tasks as bars, with a lane for each executor.
import { durationOf, type TaskActivity } from "../jobs/activity";
import { type Markup, markup } from "../views/markup";
import { duration } from "../views/numbers";

const LEFT = 90;
const WIDTH = 860;
const LANE = 30;
const COLOURS = 6;
/** Most of a prompt's life is spent waiting for a person. A pause with no task is drawn no longer than this share of the work. */
const LONGEST_PAUSE = 0.02;

/** Each task's start, with the pauses shortened, and the end of the last. */
function compressed(tasks: TaskActivity[], pause: number): { starts: number[]; end: number } {
  let cut = tasks[0].started;
  let reach = tasks[0].started;
  const starts = tasks.map((task) => {
    cut += Math.max(0, task.started - reach - pause);
    reach = Math.max(reach, task.started + durationOf(task));
    return task.started - cut;
  });
  return { starts, end: reach - cut || 1 };
}

export function timeline(tasks: TaskActivity[]): Markup {
  if (tasks.length === 0) return markup`<p class="faint">There is no task, or none is kept any more.</p>`;
  const { starts, end } = compressed(tasks, Math.max(5, compressed(tasks, 0).end * LONGEST_PAUSE));
  const executors = [...new Set(tasks.map(({ executorId }) => executorId))].sort((a, b) => Number(a) - Number(b));
  const bars = tasks.map((task, index) => {
    const { jobId, stageId, partitionId, executorId, succeeded } = task;
    const x = LEFT + (starts[index] / end) * WIDTH;
    const y = executors.indexOf(executorId) * LANE + 4;
    const width = Math.max(1.5, (durationOf(task) / end) * WIDTH);
    return markup`<rect class="task ${succeeded === false ? "lost" : `colour-${stageId % COLOURS}`}" x="${x}" y="${y}" width="${width}" height="${LANE - 8}"><title>job ${jobId}, stage ${stageId}, partition ${partitionId}: ${duration(durationOf(task))}${succeeded === false && ", did not finish"}</title></rect>
${width > 64 && markup`<text class="label" x="${x + 5}" y="${y + 15}">stage ${stageId}</text>`}`;
  });
  const bottom = executors.length * LANE;
  const lanes = executors.map((id, lane) => markup`<text y="${lane * LANE + 19}">executor ${id}</text>`);
  const ticks = [0, 0.25, 0.5, 0.75, 1].map(
    (share) =>
      markup`<path d="M${LEFT + share * WIDTH} 0V${bottom + 4}"/><text class="tick" x="${LEFT + share * WIDTH}" y="${bottom + 18}">${duration(share * end)}</text>`,
  );
  return markup`<svg class="timeline" role="img" aria-label="Tasks over time" viewBox="0 0 ${LEFT + WIDTH + 30} ${bottom + 24}">${lanes}${ticks}${bars}</svg>
<p class="faint">Each bar is a task, in its stage's colour. Pauses with no task are shortened.</p>`;
}
