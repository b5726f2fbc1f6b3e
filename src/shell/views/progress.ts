// Decides when the progress bars are on the screen. Ink takes a while to load, so short jobs never load it.
import { StatusStore } from "../../engine/host/status";
import type { SparkEvent, SparkStageInfo } from "../../engine/protocol/events";
import type { Output } from "../output/output";
import type { Session } from "../session";
import type { ProgressBars } from "./progress-bars";

const DELAY = 500;
const REFRESH = 100;

export class Progress {
  readonly #output: Output;
  readonly #isWanted: boolean;
  readonly #status = new StatusStore();
  /** When each running job began. */
  readonly #jobs = new Map<number, number>();
  #timer: NodeJS.Timeout | undefined;
  #bars: ProgressBars | undefined;

  constructor(session: Session) {
    this.#output = session.output;
    this.#isWanted = session.settings.showsProgress && process.stderr.isTTY && process.env.TERM !== "dumb";
    session.listeners.push((event) => this.#record(event));
  }

  #record(event: SparkEvent): void {
    this.#status.record(event);
    if (event.type === "JobStart") this.#jobs.set(event.jobId, Date.now());
    if (event.type === "JobEnd" && this.#jobs.delete(event.jobId) && this.#jobs.size === 0) this.#hide();
  }

  /** Bars are drawn only while an input is being evaluated: otherwise the prompt is there. */
  enable(): void {
    if (this.#isWanted) this.#timer = setInterval(() => void this.#draw(), REFRESH);
  }

  disable(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#hide();
  }

  #slowStages(): SparkStageInfo[] {
    const isSlow = (job: number): boolean => Date.now() - (this.#jobs.get(job) ?? Infinity) >= DELAY;
    return this.#timer ? [...this.#status.stages.values()].filter(({ active, jobId }) => active && isSlow(jobId)) : [];
  }

  async #draw(): Promise<void> {
    if (this.#slowStages().length === 0) return;
    const { ProgressBars } = await import("./progress-bars");
    const stages = this.#slowStages();
    if (stages.length === 0) return;
    this.#output.overlay = this.#bars ??= new ProgressBars(this.#output.hasColour("err"));
    this.#bars.update(stages);
  }

  #hide(): void {
    this.#bars?.remove();
    this.#output.overlay = this.#bars = undefined;
  }
}
