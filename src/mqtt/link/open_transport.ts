import type { Settings } from "../options.ts";
import { type BrokerAddress, usesTls } from "./broker_address.ts";
import type { Transport } from "./transport.ts";

type Step = "tcpConnect" | "tlsHandshake" | "webSocketHandshake";

/** Dials a broker, and tells the logger how each layer fared. */
export async function openTransport(
  address: BrokerAddress,
  { transports, log }: Settings,
  signal: AbortSignal,
): Promise<Transport> {
  const steps: Step[] = ["tcpConnect"];
  if (usesTls(address)) steps.push("tlsHandshake");
  if (address.scheme.startsWith("ws")) steps.push("webSocketHandshake");
  const event = { broker: address.label, address: address.ip };
  const endStep = (error?: Error): void => {
    const step = steps.shift();
    if (step) log(step, { ...event, error });
  };
  try {
    const dial = transports[address.scheme]!;
    const transport = await dial(address, signal, () => endStep());
    while (steps.length > 0) endStep();
    return transport;
  } catch (error) {
    endStep(signal.reason ?? error);
    throw error;
  }
}
