// A job's stages as boxes of operators. Each is drawn just left of the first stage that reads its shuffle.
import type { StageOutline } from "../../engine/protocol/events";
import { type JobActivity, type StageActivity, stagesOf } from "../jobs/activity";
import { fateOfIdleStage, shortSite } from "../views/job-rows";
import { type Markup, markup } from "../views/markup";

const WIDTH = 230;
const GAP = 70;
const HEAD = 34;
const STEP = 52;
const PADDING = 12;

interface Box {
  x: number;
  y: number;
  height: number;
}

const shortened = (text: string): string => text.replace(/^.{2,}(.{29})$/su, "…$1");

/** For the shuffle that each stage writes, the most shuffles that lie between it and the action. */
function depthsOf(outlines: StageOutline[]): Map<number | undefined, number> {
  const depths = new Map<number | undefined, number>([[undefined, 0]]);
  for (const { shuffleId, reads } of outlines.toReversed()) {
    for (const id of reads.filter((read) => outlines.some((outline) => outline.shuffleId === read))) {
      depths.set(id, Math.max(depths.get(id) ?? 0, (depths.get(shuffleId) ?? 0) + 1));
    }
  }
  return depths;
}

function detailOf({ operators, shuffleId }: StageOutline, index: number): string {
  const { rdd, cached } = operators[index];
  if (rdd) return `${rdd}${cached ? " · cached" : ""}`;
  if (index < operators.length - 1) return "reads a shuffle";
  return shuffleId === undefined ? "the action" : "writes a shuffle";
}

function operatorsOf(outline: StageOutline, { x, y }: Box): Markup[] {
  const middle = x + WIDTH / 2;
  return outline.operators.map(({ site, call, cached }, index) => {
    const top = y + HEAD + index * STEP;
    const detail = detailOf(outline, index);
    return markup`<g class="operator ${cached && "cached"}"><title>${site}: ${detail}</title>
${index > 0 && markup`<path d="M${middle} ${top - PADDING}v${PADDING}"/>`}
<rect x="${x + PADDING}" y="${top}" width="${WIDTH - 2 * PADDING}" height="${STEP - PADDING}" rx="5"/>
<text x="${middle}" y="${top + 17}">${shortened(shortSite({ site, call }))}</text>
<text class="faint" x="${middle}" y="${top + 32}">${shortened(detail)}</text></g>`;
  });
}

function arrow(from: Box, to: Box): Markup {
  const start = { x: from.x + WIDTH, y: from.y + from.height - 32 };
  const end = to.y + HEAD + 20;
  const curve = markup`C${start.x + GAP / 2} ${start.y} ${to.x - GAP / 2} ${end} ${to.x - 2} ${end}`;
  return markup`<path class="shuffle" marker-end="url(#arrow)" d="M${start.x} ${start.y}${curve}"/>`;
}

function headingOf(job: JobActivity, outline: StageOutline, stage?: StageActivity): [title: string, style: string] {
  if (!stage) return [`Stage · ${fateOfIdleStage(job)}`, "idle"];
  if (!stage.ended) return [`Stage ${stage.id} · running`, "running"];
  return [`Stage ${stage.id} · ${stage.tasks.done} of ${outline.numPartitions} tasks`, ""];
}

export function dag(job: JobActivity): Markup {
  const boxes = new Map<number | undefined, Box>();
  const bottoms: number[] = [];
  const parts: Markup[] = [];
  const depths = depthsOf(job.outlines);
  for (const { outline, stage } of stagesOf(job)) {
    if (!outline) continue;
    const column = Math.max(...depths.values()) - (depths.get(outline.shuffleId) ?? 0);
    const height = HEAD + outline.operators.length * STEP;
    const box = { x: 1 + column * (WIDTH + GAP), y: bottoms[column] ?? 1, height };
    const arrows = outline.reads.flatMap((id) => boxes.get(id) ?? []).map((parent) => arrow(parent, box));
    boxes.set(outline.shuffleId, box);
    bottoms[column] = box.y + height + 20;
    const [title, style] = headingOf(job, outline, stage);
    parts.push(markup`<g class="stage ${style}">
<rect x="${box.x}" y="${box.y}" width="${WIDTH}" height="${height}" rx="8"/>
<text class="title" x="${box.x + PADDING}" y="${box.y + 22}">${title}</text>${operatorsOf(outline, box)}</g>${arrows}`);
  }
  const size = markup`width="${bottoms.length * (WIDTH + GAP) - GAP + 2}" height="${Math.max(...bottoms) - 18}"`;
  return markup`<svg class="dag" role="img" aria-label="The job's stages" ${size}>
<marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="5" markerHeight="5" orient="auto">
<path d="M0 0L8 4L0 8z"/></marker>${parts}</svg>`;
}
