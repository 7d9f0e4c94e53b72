import { Watchdog } from "../clock.ts";
import { MqttError, toMqttError } from "../error.ts";
import type { Connection } from "../link/connection.ts";
import type { Accepted } from "../link/handshake.ts";
import { keepAlive } from "../link/keep_alive.ts";
import type { PacketSource } from "../link/writer.ts";
import type { Settings } from "../options.ts";
import { encodeWithin } from "../packets/encode.ts";
import {
  describeReason,
  protocolError,
  ReasonCode,
} from "../packets/reason_codes.ts";
import type {
  Connack,
  InboundPacket,
  NoticePacket,
  PublishPacket,
} from "../packets/types.ts";
import { ReceivedAliases } from "./aliases.ts";
import type { Farewell } from "./farewell.ts";
import type { Inbox } from "./inbox.ts";
import type { Outgoing } from "./outgoing.ts";
import { Reauthentication } from "./reauthentication.ts";
import type { Receipts } from "./receipts.ts";

/** How long a faulty broker gets to hear why it is being left. */
const COMPLAINT_TIMEOUT_MS = 1000;

/** The traffic of a session on one connection, from CONNACK to the close. */
export class Exchange implements PacketSource {
  readonly reauthentication: Reauthentication;
  readonly #connection: Connection;
  readonly #connack: Connack;
  readonly #outgoing: Outgoing;
  readonly #inbox: Inbox;
  readonly #settings: Settings;
  readonly #receipts: Receipts;
  readonly #aliases: ReceivedAliases;
  readonly #sentry: Watchdog;
  #resumeReading: (() => void) | undefined;

  constructor(
    accepted: Accepted,
    session: { outgoing: Outgoing; receipts: Receipts; inbox: Inbox },
    settings: Settings,
  ) {
    this.#connection = accepted.connection;
    this.#connack = accepted.connack;
    this.#outgoing = session.outgoing;
    this.#receipts = session.receipts;
    this.#inbox = session.inbox;
    this.#settings = settings;
    this.#aliases = new ReceivedAliases(settings.topicAliasMaximum);
    this.reauthentication = new Reauthentication(
      accepted,
      settings,
      (error) => this.#complain(error),
    );
    this.#sentry = this.#makeSentry();
  }

  /** Runs until the connection is closed, and says why it is. */
  async run(): Promise<MqttError> {
    const connection = this.#connection;
    if (!connection.ending.aborted) this.#start();
    try {
      while (true) {
        if (this.#mustPause()) await this.#pause();
        this.#handle(connection.poll() ?? await connection.receive());
      }
    } catch (cause) {
      this.#complain(toMqttError(cause, "protocol_error", "cannot go on"));
    }
    return connection.finish();
  }

  /** Says that there may be more to send. */
  wake(): void {
    this.#connection.wake();
  }

  /** Says goodbye, after the acknowledgements that are ready. */
  disconnect(error: MqttError, farewell: Farewell): void {
    const acks: Uint8Array[] = [];
    for (let ack; (ack = this.#receipts.nextPacket());) acks.push(ack);
    this.#leave(error, acks, farewell, this.#settings.disconnectTimeoutMs);
  }

  close(error: MqttError): void {
    this.#connection.close(error);
  }

  nextPacket(): Uint8Array | undefined {
    // The packet may start a wait for an answer, which ends a pause.
    this.#resumeReading?.();
    return this.#receipts.nextPacket() ?? this.#outgoing.nextPacket();
  }

  written(): void {
    this.#outgoing.written();
    this.#sentry.arm();
  }

  #start(): void {
    const connection = this.#connection;
    const stopKeepAlive = keepAlive(
      connection,
      this.#connack.properties.serverKeepAlive ?? this.#settings.keepAlive,
      this.#settings.clock,
    );
    connection.ending.addEventListener("abort", () => {
      stopKeepAlive();
      this.#sentry.disarm();
      this.#resumeReading?.();
    });
    this.#inbox.connack = this.#connack;
    this.#inbox.onRoom = () => this.#resumeReading?.();
    connection.source = this;
    connection.wake();
  }

  #mustPause(): boolean {
    const awaitingAnswer = !this.#outgoing.inFlight.isEmpty ||
      this.reauthentication.isRunning;
    return !this.#inbox.wantsMore(awaitingAnswer) &&
      !this.#connection.ending.aborted;
  }

  async #pause(): Promise<void> {
    while (this.#mustPause()) {
      await new Promise<void>((resolve) => this.#resumeReading = resolve);
    }
    this.#resumeReading = undefined;
    this.#receipts.restartWait();
    if (!this.#connection.ending.aborted) this.#sentry.arm();
  }

  #handle(packet: InboundPacket): void {
    switch (packet.type) {
      case "publish":
        return this.#deliver(packet);
      case "puback":
      case "pubrec":
      case "pubcomp":
      case "suback":
      case "unsuback":
        this.#outgoing.answer(packet);
        return this.wake();
      case "pubrel":
        return this.#receipts.release(packet.id);
      case "auth":
        return this.reauthentication.receive(packet);
      case "pingresp":
        return;
      case "disconnect":
        this.#settings.log("serverDisconnect", packet);
        return this.close(serverDisconnect(packet));
      default:
        throw protocolError(`an unexpected ${packet.type.toUpperCase()}`);
    }
  }

  #deliver(packet: PublishPacket): void {
    const message = this.#aliases.resolve(packet);
    const ack = this.#receipts.receive(message);
    if (ack) this.#inbox.put(message, ack);
  }

  /** Nothing is resent on a live connection (§4.4), so a lost answer ends it. */
  #makeSentry(): Watchdog {
    const { clock, replyTimeoutMs } = this.#settings;
    const deadline = (): number | undefined => {
      const since = Math.min(
        this.#outgoing.inFlight.waitingSince ?? Infinity,
        // A PUBREL cannot come while nothing is read.
        this.#resumeReading
          ? Infinity
          : this.#receipts.waitingSince ?? Infinity,
      );
      return since === Infinity ? undefined : since + replyTimeoutMs;
    };
    return new Watchdog(clock, deadline, () => {
      const message = `no acknowledgement came in ${replyTimeoutMs} ms`;
      const reasonCode = ReasonCode.unspecifiedError;
      this.#complain(new MqttError("no_reply", message, { reasonCode }));
    });
  }

  #complain(error: MqttError): void {
    const reasonCode = error.reasonCode ?? ReasonCode.unspecifiedError;
    const properties = { reasonString: error.message };
    this.#leave(error, [], { reasonCode, properties }, COMPLAINT_TIMEOUT_MS);
  }

  #leave(
    error: MqttError,
    acks: Uint8Array[],
    farewell: Farewell,
    timeoutMs: number,
  ): void {
    if (this.#connection.ending.aborted) return;
    const { reasonCode } = farewell;
    this.#settings.log("clientDisconnect", {
      reasonCode,
      reason: error.message,
    });
    const packet = encodeWithin(
      { cmd: "disconnect", ...farewell },
      this.#connack.properties,
    );
    this.#connection.leave(error, [...acks, packet], timeoutMs);
  }
}

function serverDisconnect({ reasonCode, properties }: NoticePacket): MqttError {
  const reason = describeReason(reasonCode, properties.reasonString);
  return new MqttError(
    "server_disconnect",
    `the broker disconnected: ${reason}`,
    { reasonCode, properties, serverReference: properties.serverReference },
  );
}
