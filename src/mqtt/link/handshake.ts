import { onAbort } from "../abort.ts";
import { MqttError, toMqttError } from "../error.ts";
import type { Settings } from "../options.ts";
import { asBuffer, encode } from "../packets/encode.ts";
import {
  describeReason,
  isRefusal,
  protocolError,
} from "../packets/reason_codes.ts";
import type { Connack } from "../packets/types.ts";
import type { BrokerAddress } from "./broker_address.ts";
import { Connection } from "./connection.ts";

/** Bad password, not authorized, banned, bad authentication method. */
const DENIALS = [0x86, 0x87, 0x8a, 0x8c];
/** How an MQTT 3 broker refuses a newer protocol. */
const MQTT_3_WRONG_VERSION = 0x01;

/** Which session a connection asks for. */
export interface Identity {
  readonly clientId: string;
  readonly cleanStart: boolean;
}

/** A connection that the broker has accepted. */
export interface Accepted {
  readonly connection: Connection;
  readonly connack: Connack;
}

/** One attempt, from name lookup to CONNACK. A failure leaves nothing open. */
export async function handshake(
  broker: BrokerAddress,
  identity: Identity,
  settings: Settings,
  stop: AbortSignal,
): Promise<Accepted> {
  const { clock, connectTimeoutMs, maximumPacketSize } = settings;
  const attempt = new AbortController();
  let connection: Connection | undefined;
  const giveUp = (error: MqttError): void => {
    attempt.abort(error);
    connection?.close(error);
  };
  const unwatch = onAbort(stop, () => giveUp(stop.reason));
  const cancelTimer = clock.after(connectTimeoutMs, () => {
    const message = `${broker.label} did not answer in ${connectTimeoutMs} ms`;
    giveUp(new MqttError("connect_timeout", message));
  });
  try {
    stop.throwIfAborted();
    const dial = settings.transports[broker.scheme]!;
    const transport = await dial(broker, attempt.signal);
    connection = new Connection(transport, maximumPacketSize, clock);
    attempt.signal.throwIfAborted();
    connection.send(connectPacket(broker, identity, settings));
    const connack = await receiveConnack(connection);
    checkAccepted(connack, broker, identity);
    return { connection, connack };
  } catch (cause) {
    const error = toMqttError(
      attempt.signal.reason ?? cause,
      "connect_failed",
      `cannot connect to ${broker.label}`,
    );
    connection?.close(error);
    throw error;
  } finally {
    unwatch();
    cancelTimer();
  }
}

function connectPacket(
  broker: BrokerAddress,
  identity: Identity,
  settings: Settings,
): Uint8Array {
  const password = broker.password === undefined
    ? settings.password
    : new TextEncoder().encode(broker.password);
  return encode({
    cmd: "connect",
    protocolVersion: 5,
    clientId: identity.clientId,
    clean: identity.cleanStart,
    keepalive: settings.keepAlive,
    username: broker.username ?? settings.username,
    password: password && asBuffer(password),
    will: settings.will,
    properties: {
      sessionExpiryInterval: settings.sessionExpiry || undefined,
      receiveMaximum: settings.receiveMaximum,
      maximumPacketSize: settings.maximumPacketSize,
    },
  });
}

async function receiveConnack(connection: Connection): Promise<Connack> {
  const packet = await connection.receive();
  if (packet.type !== "connack") {
    throw protocolError(`${packet.type.toUpperCase()} before CONNACK`);
  }
  const { reasonCode, sessionPresent, properties } = packet;
  return { reasonCode, sessionPresent, properties };
}

function checkAccepted(
  { reasonCode, sessionPresent, properties }: Connack,
  broker: BrokerAddress,
  identity: Identity,
): void {
  if (reasonCode === MQTT_3_WRONG_VERSION) {
    const message = `${broker.label} does not speak MQTT 5`;
    throw new MqttError("connection_refused", message, { reasonCode });
  }
  if (reasonCode !== 0 && !isRefusal(reasonCode)) {
    throw protocolError(`a CONNACK with the code ${reasonCode}`);
  }
  if (sessionPresent && (identity.cleanStart || reasonCode !== 0)) {
    throw protocolError("Session Present where there can be no session");
  }
  if (reasonCode === 0) return;
  const reason = describeReason(reasonCode, properties.reasonString);
  throw new MqttError(
    DENIALS.includes(reasonCode) ? "access_denied" : "connection_refused",
    `${broker.label} refused the connection: ${reason}`,
    { reasonCode, serverReference: properties.serverReference },
  );
}
