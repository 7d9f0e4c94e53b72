import { onAbort } from "../abort.ts";
import type { Clock } from "../clock.ts";
import type { MqttError } from "../error.ts";
import type { Settings } from "../options.ts";
import { Backoff } from "./backoff.ts";
import type { BrokerAddress } from "./broker_address.ts";
import { type Accepted, handshake, type Identity } from "./handshake.ts";

/** What the client is doing. `stopped` is final. */
export type MqttState = "connecting" | "connected" | "waiting" | "stopped";

/** How the link stands. */
export interface LinkStatus {
  readonly state: MqttState;
  readonly attempt: number;
  readonly broker?: string;
  readonly lastError?: MqttError;
  readonly retryAt?: Date;
}

/** The party that connections are made for. */
export interface LinkUser {
  identity(): Identity;
  /** Uses a connection until it is closed, and says why it is. */
  serve(accepted: Accepted): Promise<MqttError>;
  report(status: LinkStatus): void;
}

/**
 * Tries the brokers in turn, waiting at the end of each round, until `stop`.
 * Ends by itself, with the denial, only when every broker has denied access.
 */
export async function stayConnected(
  user: LinkUser,
  settings: Settings,
  stop: AbortSignal,
): Promise<MqttError | undefined> {
  const { brokers, clock } = settings;
  const backoff = new Backoff(settings.backoff, settings.random);
  let attempt = 0;
  let denialsInARow = 0;
  let lastError: MqttError | undefined;

  async function visit(address: BrokerAddress): Promise<MqttError> {
    const broker = address.label;
    user.report({ state: "connecting", attempt: ++attempt, broker, lastError });
    let accepted: Accepted;
    try {
      accepted = await handshake(address, user.identity(), settings, stop);
    } catch (error) {
      return error as MqttError;
    }
    const since = clock.now();
    const ended = user.serve(accepted);
    attempt = 0;
    user.report({ state: "connected", attempt, broker });
    const error = await ended;
    backoff.connectionLasted(clock.now() - since);
    return error;
  }

  while (!stop.aborted) {
    for (const address of brokers) {
      lastError = await visit(address);
      if (stop.aborted) return undefined;
      const denied = lastError.code === "access_denied";
      denialsInARow = denied && !settings.retryDenied ? denialsInARow + 1 : 0;
      if (denialsInARow === brokers.length) return lastError;
    }
    const delayMs = backoff.nextDelayMs();
    const retryAt = new Date(Date.now() + delayMs);
    user.report({ state: "waiting", attempt, lastError, retryAt });
    await sleep(clock, delayMs, stop);
  }
}

function sleep(
  clock: Clock,
  delayMs: number,
  stop: AbortSignal,
): Promise<void> {
  return new Promise((resolve) => {
    if (stop.aborted) return resolve();
    const wake = (): void => {
      cancelTimer();
      unwatch();
      resolve();
    };
    const cancelTimer = clock.after(delayMs, wake);
    const unwatch = onAbort(stop, wake);
  });
}
