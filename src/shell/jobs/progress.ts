// Decides when the progress bars are on the screen. Ink takes a while to load, so short jobs never load it.
import { StatusStore } from "../../engine/host/status";
import type { SparkEvent, SparkStageInfo } from "../../engine/protocol/events";
import type { Output } from "../output/output";
import type { Session } from "../session";

const DELAY = 500;
const REFRESH = 100;

export class Progress {
  readonly #output: Output;
  readonly #isWanted: boolean;
  readonly #status = new StatusStore();
  /** When each running job began. */
  readonly #jobs = new Map<number, number>();
  #timer: NodeJS.Timeout | undefined;

  constructor(session: Session) {
    this.#output = session.output;
    this.#isWanted = session.settings.showsProgress && session.output.isTerminal("err");
    session.listeners.push((event) => this.#record(event));
  }

  #record(event: SparkEvent): void {
    this.#status.record(event);
    if (event.type === "JobStart") this.#jobs.set(event.jobId, Date.now());
    if (event.type === "JobEnd" && this.#jobs.delete(event.jobId) && this.#jobs.size === 0) this.#hide();
  }

  /** Bars are drawn only while an input is being evaluated: otherwise the prompt is there. */
  enable(): void {
    if (this.#isWanted) this.#timer = setInterval(() => this.#draw(), REFRESH);
  }

  disable(): void {
    clearInterval(this.#timer);
    this.#hide();
  }

  #slowStages(): SparkStageInfo[] {
    const isSlow = (job: number): boolean => Date.now() - (this.#jobs.get(job) ?? Infinity) >= DELAY;
    return [...this.#status.stages.values()].filter(({ active, jobId }) => active && isSlow(jobId));
  }

  #draw(): void {
    const stages = this.#slowStages();
    if (stages.length > 0) this.#output.progress(stages);
  }

  #hide(): void {
    this.#output.progress([]);
  }
}
