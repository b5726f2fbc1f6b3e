/** A job failed, or the engine refused something. Where a task's own code threw, that value is the `cause`. */
export class SparkException extends Error {
  static {
    this.prototype.name = "SparkException";
  }
}
