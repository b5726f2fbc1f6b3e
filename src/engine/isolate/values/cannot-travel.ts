import { SparkException } from "../platform/errors";

/** Something that cannot be copied. The way to it is filled in as the error rises. */
export class CannotTravel extends SparkException {
  #path = "";
  #variable = "";
  readonly #what: string;

  constructor(what: string) {
    super();
    this.#what = what;
    this.message = this.#describe();
  }

  #describe(): string {
    const subject = this.#variable ? this.#path : `the value${this.#path && ` at ${this.#path}`}`;
    return `${subject} is ${this.#what}, which cannot travel between the driver and executors`;
  }

  /** `step` is a property such as `.cache`, or the name of a captured variable. */
  under(step: string, isVariable = false): this {
    if (this.#variable && isVariable) this.message += `, used through ${step}`;
    if (this.#variable) return this;
    this.#path = step + this.#path.slice(-200);
    if (isVariable) this.#variable = step;
    this.message = this.#describe();
    return this;
  }
}
