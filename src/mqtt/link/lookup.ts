import { onAbort } from "../abort.ts";
import { MqttError, toMqttError } from "../error.ts";
import type { Settings } from "../options.ts";
import type { BrokerAddress } from "./broker_address.ts";

/**
 * The broker at each of its IP addresses: at least one. A look-up cannot be
 * cancelled, so on a timeout or `stop` it is left to end unheard.
 */
export async function lookUp(
  broker: BrokerAddress,
  { resolve, clock, lookupTimeoutMs, log }: Settings,
  stop: AbortSignal,
): Promise<BrokerAddress[]> {
  stop.throwIfAborted();
  const context = `cannot look up ${broker.host}`;
  const { promise: givenUp, reject } = Promise.withResolvers<never>();
  const unwatch = onAbort(stop, () => reject(stop.reason));
  const cancelTimer = clock.after(
    lookupTimeoutMs,
    () => reject(`no answer in ${lookupTimeoutMs} ms`),
  );
  try {
    const ips = new Set(await Promise.race([resolve(broker.host), givenUp]));
    if (ips.size === 0) {
      throw new MqttError("lookup_failed", `${context}: there is no such host`);
    }
    log("lookup", { broker: broker.label, addresses: [...ips] });
    return [...ips].map((ip) => ({ ...broker, ip }));
  } catch (cause) {
    const error = toMqttError(cause, "lookup_failed", context);
    log("lookup", { broker: broker.label, error });
    throw error;
  } finally {
    unwatch();
    cancelTimer();
  }
}
