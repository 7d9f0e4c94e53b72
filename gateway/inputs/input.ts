import type { Log } from "../../src/platform/log.ts";
import type { InputConfig } from "../config/config.ts";
import { followFile } from "./file.ts";
import type { Intake } from "./intake.ts";
import { readStream } from "./stream.ts";

/** An input at work. Neither promise rejects. */
export interface RunningInput {
  /** What was waiting when the gateway started has been stored. */
  readonly caughtUp: Promise<void>;
  readonly stopped: Promise<void>;
}

export function startInput(
  input: InputConfig,
  intake: Intake,
  log: Log,
  signal: AbortSignal,
): RunningInput {
  switch (input.kind) {
    case "file": {
      const { promise: caughtUp, resolve: onCaughtUp } = Promise
        .withResolvers<void>();
      const stopped = followFile(input.path, {
        intake,
        log,
        signal,
        onCaughtUp,
      });
      return { caughtUp, stopped: stopped.finally(onCaughtUp) };
    }
    case "stdin":
      return {
        caughtUp: Promise.resolve(),
        stopped: readStream("stdin", Deno.stdin.readable, intake, log, signal),
      };
  }
}
