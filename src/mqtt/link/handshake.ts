import { onAbort } from "../abort.ts";
import { MqttError, toMqttError } from "../error.ts";
import type { Settings } from "../options.ts";
import {
  describeReason,
  isRefusal,
  protocolError,
} from "../packets/reason_codes.ts";
import type { Connack } from "../packets/types.ts";
import { Authentication } from "./authentication.ts";
import type { BrokerAddress } from "./broker_address.ts";
import { connectPacket } from "./connect_packet.ts";
import { Connection } from "./connection.ts";
import { openTransport } from "./open_transport.ts";

/** Bad password, not authorized, banned, bad authentication method. */
const DENIALS = [0x86, 0x87, 0x8a, 0x8c];
/** How an MQTT 3 broker refuses a newer protocol. */
const MQTT_3_WRONG_VERSION = 0x01;

/** Which session a connection asks for. */
export interface Identity {
  readonly clientId: string;
  readonly cleanStart: boolean;
  /** Whether Session Present may be set. If not, the session is a stranger's. */
  readonly mayResume: boolean;
  startCleanNextTime(): void;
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
  const { authenticator, clock, connectTimeoutMs, maximumPacketSize } =
    settings;
  const attempt = new AbortController();
  const { signal } = attempt;
  const authentication = authenticator &&
    new Authentication(authenticator, signal);
  let awaited = broker.label;
  let connection: Connection | undefined;
  const giveUp = (error: MqttError): void => {
    attempt.abort(error);
    connection?.close(error);
  };
  const unwatch = onAbort(stop, () => giveUp(stop.reason));
  const cancelTimer = clock.after(connectTimeoutMs, () => {
    const message = `${awaited} did not answer in ${connectTimeoutMs} ms`;
    giveUp(new MqttError("connect_timeout", message));
  });
  try {
    stop.throwIfAborted();
    awaited = "the credentials function or the authenticator";
    const connect = await connectPacket(
      broker,
      identity,
      settings,
      authentication,
      signal,
    );
    signal.throwIfAborted();
    awaited = broker.label;
    const transport = await openTransport(broker, settings, signal);
    connection = new Connection(transport, maximumPacketSize, clock);
    signal.throwIfAborted();
    connection.send(connect);
    const connack = await receiveConnack(connection, authentication);
    settings.log("connack", {
      broker: broker.label,
      ...withoutSecrets(connack),
    });
    checkAccepted(connack, broker, identity);
    await authentication?.finish(connack.properties);
    return { connection, connack };
  } catch (cause) {
    const error = toMqttError(
      signal.reason ?? cause,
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

function withoutSecrets(connack: Connack): Connack {
  const { authenticationData: _, ...properties } = connack.properties;
  return { ...connack, properties };
}

async function receiveConnack(
  connection: Connection,
  authentication: Authentication | undefined,
): Promise<Connack> {
  const receive = () => connection.receive();
  const packet = await (authentication?.answerChallenges(
    receive,
    (answer) => connection.send(answer),
  ) ?? receive());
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
  if (sessionPresent && reasonCode !== 0) {
    throw protocolError("Session Present with a refusal");
  }
  if (sessionPresent && !identity.mayResume) {
    identity.startCleanNextTime(); // §3.2.2.1.1
    throw protocolError("Session Present for a session that this client lacks");
  }
  if (reasonCode === 0) return;
  const reason = describeReason(reasonCode, properties.reasonString);
  throw new MqttError(
    DENIALS.includes(reasonCode) ? "access_denied" : "connection_refused",
    `${broker.label} refused the connection: ${reason}`,
    { reasonCode, properties, serverReference: properties.serverReference },
  );
}
