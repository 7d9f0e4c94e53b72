import { onAbort } from "../abort.ts";
import type { Clock } from "../clock.ts";
import type { MqttError } from "../error.ts";
import type { Settings } from "../options.ts";
import { Backoff } from "./backoff.ts";
import type { BrokerAddress } from "./broker_address.ts";
import { type Accepted, handshake, type Identity } from "./handshake.ts";
import { lookUp } from "./lookup.ts";

const UNREACHED = ["connect_failed", "connect_timeout"];

/** What the client is doing. It leaves `stopped` only on `start()`. */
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
      accepted = await reach(address, user, settings, stop);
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
      // With properties it was a CONNACK or DISCONNECT, which has its own hook.
      if (!lastError.properties) {
        settings.log("transportError", { error: lastError });
      }
      const denied = lastError.code === "access_denied";
      denialsInARow = denied && !settings.retryDenied ? denialsInARow + 1 : 0;
      if (denialsInARow === brokers.length) return lastError;
    }
    const delayMs = backoff.nextDelayMs();
    const retryAt = new Date(Date.now() + delayMs);
    settings.log("backoff", { delayMs, attempt });
    user.report({ state: "waiting", attempt, lastError, retryAt });
    await sleep(clock, delayMs, stop);
  }
}

/** Tries each IP address of a broker, and fails with the most telling error. */
async function reach(
  broker: BrokerAddress,
  user: LinkUser,
  settings: Settings,
  stop: AbortSignal,
): Promise<Accepted> {
  const failures: MqttError[] = [];
  for (const address of await lookUp(broker, settings, stop)) {
    try {
      return await handshake(address, user.identity(), settings, stop);
    } catch (error) {
      failures.push(error as MqttError);
    }
  }
  // An unreachable IPv6 address must not hide what the IPv4 one answered.
  throw failures.find(({ code }) => !UNREACHED.includes(code)) ??
    failures.at(-1);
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
