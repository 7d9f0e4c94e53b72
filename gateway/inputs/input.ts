import type { Log } from "../../src/platform/log.ts";
import type { KvStore } from "../../src/storage/kv.ts";
import type { Intake } from "./intake.ts";

/** What every kind of input works with. */
export interface InputContext {
  readonly intake: Intake;
  readonly kv: KvStore;
  readonly log: Log;
  readonly signal: AbortSignal;
}

/** An input at work. Neither promise rejects. */
export interface RunningInput {
  /** What was waiting when the gateway started has been stored. */
  readonly caughtUp: Promise<unknown>;
  readonly stopped: Promise<unknown>;
}
