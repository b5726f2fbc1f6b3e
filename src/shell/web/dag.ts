// A job's stages as boxes of operators. Each stands just to the left of the first that reads its shuffle.
import { type JobActivity, stagesOf } from "../activity";
import { type Markup, markup } from "../views/markup";

const [WIDTH, GAP, HEAD, STEP, PADDING] = [230, 70, 34, 52, 12];

const shortened = (text: string): string => text.replace(/^.{2,}(.{29})$/su, "…$1");

export function dag(job: JobActivity): Markup {
  const boxes = new Map<number | undefined, { x: number; y: number; height: number }>();
  const bottoms: number[] = [];
  const parts: Markup[] = [];
  const depths = new Map<number | undefined, number>([[undefined, 0]]);
  for (const { shuffleId, reads } of job.outlines.toReversed()) {
    for (const id of reads)
      if (job.outlines.some((outline) => outline.shuffleId === id))
        depths.set(id, Math.max(depths.get(id) ?? 0, (depths.get(shuffleId) ?? 0) + 1));
  }
  for (const { outline, stage } of stagesOf(job)) {
    if (!outline) continue;
    const parents = outline.reads.flatMap((id) => boxes.get(id) ?? []);
    const column = Math.max(...depths.values()) - (depths.get(outline.shuffleId) ?? 0);
    const [x, y, height] = [1 + column * (WIDTH + GAP), bottoms[column] ?? 1, HEAD + outline.operators.length * STEP];
    boxes.set(outline.shuffleId, { x, y, height });
    bottoms[column] = y + height + 20;
    const state = stage ? (stage.ended ? "" : "running") : job.status === "succeeded" ? "skipped" : "waiting";
    const operators = outline.operators.map(({ site, rdd, cached }, index) => {
      const top = y + HEAD + index * STEP;
      const detail = rdd
        ? `${rdd}${cached ? " · cached" : ""}`
        : index < outline.operators.length - 1
          ? "reads a shuffle"
          : outline.shuffleId === undefined
            ? "the action"
            : "writes a shuffle";
      return markup`<g class="operator ${cached && "cached"}"><title>${site}: ${detail}</title>
${index > 0 && markup`<path d="M${x + WIDTH / 2} ${top - PADDING}v${PADDING}"/>`}<rect x="${x + PADDING}" y="${top}" width="${WIDTH - 2 * PADDING}" height="${STEP - PADDING}" rx="5"/>
<text x="${x + WIDTH / 2}" y="${top + 17}">${shortened(site.replace(/ at <console>:\d+$/, ""))}</text><text class="faint" x="${x + WIDTH / 2}" y="${top + 32}">${shortened(detail)}</text></g>`;
    });
    const edges = parents.map((from) => {
      const [startX, startY, endY] = [from.x + WIDTH, from.y + from.height - 32, y + HEAD + 20];
      return markup`<path class="shuffle" marker-end="url(#arrow)" d="M${startX} ${startY}C${startX + GAP / 2} ${startY} ${x - GAP / 2} ${endY} ${x - 2} ${endY}"/>`;
    });
    const title = `${stage ? `Stage ${stage.id}` : "Stage"} · ${state || `${stage?.tasks.done} of ${outline.numPartitions} tasks`}`;
    parts.push(
      markup`<g class="stage ${state}"><rect x="${x}" y="${y}" width="${WIDTH}" height="${height}" rx="8"/><text class="title" x="${x + PADDING}" y="${y + 22}">${title}</text>${operators}</g>${edges}`,
    );
  }
  return markup`<svg class="dag" role="img" aria-label="The job's stages" width="${bottoms.length * (WIDTH + GAP) - GAP + 2}" height="${Math.max(...bottoms) - 18}">
<marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="5" markerHeight="5" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>${parts}</svg>`;
}
