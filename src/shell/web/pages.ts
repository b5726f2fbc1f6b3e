// The web UI's pages. They are made here whole, and a few lines in the browser fetch each again every second.
import { readFileSync } from "node:fs";
import { durationOf, type JobActivity } from "../jobs/activity";
import { withoutSecrets } from "../../storage/portable/secrets";
import { masked } from "../command-line/masked-settings";
import type { Session } from "../session";
import { STAGE_COLUMNS, stageRows, storageRows } from "../views/job-rows";
import { type Markup, markup } from "../views/markup";
import { bytes, duration, whole } from "../views/numbers";
import { dag } from "./dag";
import { timeline } from "./timeline";

type Cell = Markup | string;

function table(titles: string[], rows: Cell[][], empty: string): Markup {
  if (rows.length === 0) return markup`<p class="faint">${empty}</p>`;
  const body = rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>`);
  return markup`<div class="wide"><table><thead><tr>${titles.map((title) => markup`<th>${title}</th>`)}</tr></thead><tbody>${body}</tbody></table></div>`;
}

const statusOf = ({ status }: JobActivity): Markup => markup`<span class="${status}">${status}</span>`;

function jobs({ activity }: Session): Markup {
  const rows = [...activity.jobs.values()].reverse().map((job) => {
    const [done, wanted] = (["done", "wanted"] as const).map((name) =>
      job.stages.reduce((sum, { tasks }) => sum + tasks[name], 0),
    );
    const skipped = job.status === "succeeded" ? stageRows(job).filter(({ isSkipped }) => isSkipped).length : 0;
    return [
      String(job.id),
      markup`<a href="/jobs/${job.id}">${job.description ?? job.name}</a>`,
      statusOf(job),
      new Date(job.started).toTimeString().slice(0, 8),
      duration(durationOf(job)),
      `${job.stages.length}${skipped > 0 ? ` (${skipped} skipped)` : ""}`,
      markup`<progress value="${done}" max="${wanted}"></progress> ${whole(done)} / ${whole(wanted)}`,
    ];
  });
  return markup`<h1>Jobs</h1>${table(["id", "action", "status", "started", "time", "stages", "tasks"], rows, "No job has run yet. An action, such as count(), starts one.")}`;
}

function jobPage(job: JobActivity, { activity }: Session): Markup {
  const tasks = [...activity.tasks.values()].filter(({ jobId }) => jobId === job.id);
  return markup`<h1>Job ${job.id}: ${job.description ?? job.name}</h1>
<p>${statusOf(job)} · ${duration(durationOf(job))}</p>${job.reason && markup`<pre>${job.reason.slice(0, 4000)}</pre>`}
<h2>DAG</h2><div class="wide">${dag(job)}</div>
<h2>Stages</h2>${table(
    STAGE_COLUMNS,
    stageRows(job).map(({ cells }) => cells),
    "It has none.",
  )}
<h2>Timeline</h2>${timeline(tasks)}`;
}

function executors({ activity, engine }: Session): Markup {
  const rows = engine.backend
    .status()
    .executors.map(({ executorId, numRunningTasks, cacheSize, maxCacheSize }) => [
      executorId,
      numRunningTasks > 0 ? "running a task" : "idle",
      `${bytes(cacheSize)} of ${bytes(maxCacheSize)}`,
    ]);
  return markup`<h1>Executors</h1>${table(["id", "state", "cache"], rows, "There are none.")}<h2>Timeline of the latest tasks</h2>${timeline([...activity.tasks.values()])}`;
}

function storage({ engine }: Session): Markup {
  const { rdds, shuffles } = storageRows(engine.backend.storage());
  const cached = rdds.map(({ name, level, kept, share, memory, disk, places }) => [
    name,
    level,
    markup`<progress value="${share}"></progress> ${kept}`,
    bytes(memory),
    bytes(disk),
    places,
  ]);
  const written = shuffles.slice(-200).map(({ name, kept, disk, places }) => [name, kept, bytes(disk), places]);
  return markup`<h1>Storage</h1>${table(["cached RDD", "level", "partitions", "memory", "disk", "executor: partitions"], cached, "Nothing is cached.")}
<h2>Shuffle files</h2>${table(["written for", "partitions", "disk", "executor: partitions"], written, "There are none.")}`;
}

const settings = ({ engine }: Session): Markup =>
  markup`<h1>Settings</h1>${table(["name", "value"], masked(engine.settings), "There are none.")}`;

const TABS: [path: string, title: string, content: (session: Session) => Markup][] = [
  ["/jobs", "Jobs", jobs],
  ["/executors", "Executors", executors],
  ["/storage", "Storage", storage],
  ["/environment", "Settings", settings],
];

const ASSETS = new Map([
  ["/style.css", "text/css"],
  ["/live.js", "text/javascript"],
]);

export function pageAt(given: string, session: Session): { type: string; body: string } | undefined {
  const type = ASSETS.get(given);
  if (type) return { type, body: readFileSync(new URL(`web${given}`, import.meta.url), "utf8") };
  const path = given === "/" ? "/jobs" : given;
  const job = session.activity.jobs.get(Number(/^\/jobs\/(\d+)$/.exec(path)?.[1]));
  const content = job ? jobPage(job, session) : TABS.find(([own]) => own === path)?.[2](session);
  if (!content) return undefined;
  const name = session.engine.settings["spark.app.name"];
  const links = TABS.map(
    ([own, title]) => markup`<a href="${own}" class="${path.startsWith(own) && "current"}">${title}</a>`,
  );
  const page = markup`<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${name}</title><link rel="stylesheet" href="/style.css"><script src="/live.js" defer></script>
<nav><strong>tshell</strong>${links}<span id="state" class="faint">${name} · ${session.activity.appId}</span></nav><main>${content}</main></html>`;
  return { type: "text/html", body: withoutSecrets(page.source) };
}
