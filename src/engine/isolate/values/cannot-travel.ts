import { SparkException } from "../platform/errors";

/** The name that the user knows a captured variable by. The compiler gives an arrow's `this` a number. */
export const writtenName = (name: string): string => name.replace(/^(this|super)\$\$.*/, "$1");

/** Something that cannot be copied. The way to it is filled in as the error rises. */
export class CannotTravel extends SparkException {
  #path = "";
  /** The captured variable that holds it, and then those through which that one is used. */
  readonly #variables: string[] = [];
  readonly #what: string;
  readonly #remedy: string | ((variable: string | undefined) => string);

  constructor(what: string, remedy: string | ((variable: string | undefined) => string) = "") {
    super();
    this.#what = what;
    this.#remedy = remedy;
    this.message = this.#describe();
  }

  #describe(): string {
    const [variable, ...users] = this.#variables;
    const subject = variable ? this.#path : `the value${this.#path && ` at ${this.#path}`}`;
    const through = users.map((user) => `, used through ${user}`).join("");
    const remedy = typeof this.#remedy === "string" ? this.#remedy : this.#remedy(variable);
    const fault = `${subject} is ${this.#what}, which cannot travel between the driver and executors${through}`;
    return remedy ? `${fault}. ${remedy}` : fault;
  }

  /** `step` is a property such as `.cache`, or the name of a captured variable. */
  under(step: string, isVariable = false): this {
    if (this.#variables.length === 0) this.#path = step + this.#path.slice(-200);
    if (isVariable) this.#variables.push(step);
    this.message = this.#describe();
    return this;
  }
}
