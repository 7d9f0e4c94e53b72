import { Buffer } from "node:buffer";
import type { Settings } from "../options.ts";
import { asBuffer, encode } from "../packets/encode.ts";
import { type Authentication, fetchCredentials } from "./authentication.ts";
import type { BrokerAddress } from "./broker_address.ts";

/** The CONNECT for one attempt, with its credentials fetched anew. */
export async function connectPacket(
  broker: BrokerAddress,
  session: { clientId: string; cleanStart: boolean },
  settings: Settings,
  authentication: Authentication | undefined,
  signal: AbortSignal,
): Promise<Uint8Array> {
  const { credentials, will } = settings;
  const fetched = credentials &&
    await fetchCredentials(credentials, broker.label, signal);
  return encode({
    cmd: "connect",
    protocolVersion: 5,
    clientId: session.clientId,
    clean: session.cleanStart,
    keepalive: settings.keepAlive,
    username: broker.username ?? fetched?.username ?? settings.username,
    password: broker.password === undefined
      ? fetched?.password ?? settings.password
      : Buffer.from(broker.password),
    will: will && { ...will, payload: asBuffer(will.payload) },
    properties: {
      sessionExpiryInterval: settings.sessionExpiry || undefined,
      receiveMaximum: settings.receiveMaximum,
      maximumPacketSize: settings.maximumPacketSize,
      topicAliasMaximum: settings.topicAliasMaximum || undefined,
      ...settings.properties,
      ...await authentication?.begin(),
    },
  });
}
