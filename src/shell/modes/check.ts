import { StorageError } from "../../storage/errors";
import { check } from "../check/check";
import type { Outcome, Session } from "../session";
import { Progress } from "../jobs/progress";

/** A `StorageError` is passed on, since it means a wrong call and not a problem in the data. */
export async function runCheck(session: Session, paths: string[], asJson: boolean): Promise<Outcome> {
  const progress = new Progress(session);
  let wrongCall: StorageError | undefined;
  progress.enable();
  const outcome = await session.reporting(() =>
    check(session, paths, asJson).catch((error: unknown): Outcome => {
      if (!(error instanceof StorageError)) throw error;
      wrongCall = error;
      return "failed";
    }),
  );
  progress.disable();
  if (wrongCall) throw wrongCall;
  return outcome;
}
