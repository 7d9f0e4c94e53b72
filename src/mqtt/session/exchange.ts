import { Watchdog } from "../clock.ts";
import { MqttError, toMqttError } from "../error.ts";
import type { Connection } from "../link/connection.ts";
import type { Accepted } from "../link/handshake.ts";
import { keepAlive } from "../link/keep_alive.ts";
import type { PacketSource } from "../link/writer.ts";
import type { Settings } from "../options.ts";
import { encode } from "../packets/encode.ts";
import {
  describeReason,
  protocolError,
  Reason,
} from "../packets/reason_codes.ts";
import type {
  Connack,
  InboundPacket,
  NoticePacket,
  PublishPacket,
} from "../packets/types.ts";
import type { Inbox } from "./inbox.ts";
import type { Outgoing } from "./outgoing.ts";
import { Receipts } from "./receipts.ts";
import { tooLarge } from "./request.ts";

/** How long a faulty broker gets to hear why it is being left. */
const COMPLAINT_TIMEOUT_MS = 1000;

/** The traffic of a session on one connection, from CONNACK to the close. */
export class Exchange implements PacketSource {
  readonly #connection: Connection;
  readonly #connack: Connack;
  readonly #outgoing: Outgoing;
  readonly #inbox: Inbox;
  readonly #settings: Settings;
  readonly #receipts: Receipts;
  readonly #sentry: Watchdog;
  #resumeReading: (() => void) | undefined;

  constructor(
    { connection, connack }: Accepted,
    outgoing: Outgoing,
    inbox: Inbox,
    settings: Settings,
  ) {
    this.#connection = connection;
    this.#connack = connack;
    this.#outgoing = outgoing;
    this.#inbox = inbox;
    this.#settings = settings;
    this.#receipts = new Receipts(() => connection.wake());
    this.#sentry = this.#makeSentry();
  }

  /** Runs until the connection is closed, and says why it is. */
  async run(): Promise<MqttError> {
    const connection = this.#connection;
    if (!connection.ending.aborted) this.#start();
    try {
      while (true) {
        while (this.#mustPause()) {
          await new Promise<void>((resolve) => this.#resumeReading = resolve);
        }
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
  disconnect(error: MqttError, reasonCode: number): void {
    const packets: Uint8Array[] = [];
    for (let ack; (ack = this.#receipts.nextPacket());) packets.push(ack);
    packets.push(encode({ cmd: "disconnect", reasonCode }));
    this.#connection.leave(error, packets, this.#settings.disconnectTimeoutMs);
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
    this.#inbox.onRoom = () => this.#resumeReading?.();
    connection.source = this;
    connection.wake();
  }

  #mustPause(): boolean {
    return !this.#inbox.wantsMore(!this.#outgoing.inFlight.isEmpty) &&
      !this.#connection.ending.aborted;
  }

  #handle(packet: InboundPacket): void {
    switch (packet.type) {
      case "publish":
        return this.#deliver(packet);
      case "puback":
      case "suback":
      case "unsuback":
        this.#outgoing.answer(packet);
        return this.wake();
      case "pingresp":
        return;
      case "disconnect":
        return this.close(serverDisconnect(packet));
      default:
        throw protocolError(`an unexpected ${packet.type.toUpperCase()}`);
    }
  }

  #deliver(packet: PublishPacket): void {
    if (packet.qos === 2) {
      throw protocolError("a message at QoS 2", Reason.qosNotSupported);
    }
    if (packet.properties.topicAlias !== undefined) {
      throw protocolError("a topic alias", Reason.topicAliasInvalid);
    }
    const ack = packet.qos === 0 ? () => {} : this.#receipts.owe(packet.id);
    this.#inbox.put(packet, ack);
  }

  /** Nothing is resent on a live connection (§4.4), so a lost answer ends it. */
  #makeSentry(): Watchdog {
    const { clock, replyTimeoutMs } = this.#settings;
    const deadline = (): number | undefined => {
      const since = this.#outgoing.inFlight.waitingSince;
      return since === undefined ? undefined : since + replyTimeoutMs;
    };
    return new Watchdog(clock, deadline, () => {
      const message = `no acknowledgement came in ${replyTimeoutMs} ms`;
      const reasonCode = Reason.unspecifiedError;
      this.#complain(new MqttError("no_reply", message, { reasonCode }));
    });
  }

  #complain(error: MqttError): void {
    const reasonCode = error.reasonCode ?? Reason.unspecifiedError;
    const properties = { reasonString: error.message };
    let packet = encode({ cmd: "disconnect", reasonCode, properties });
    if (tooLarge(packet.length, this.#connack.properties)) {
      packet = encode({ cmd: "disconnect", reasonCode });
    }
    this.#connection.leave(error, [packet], COMPLAINT_TIMEOUT_MS);
  }
}

function serverDisconnect({ reasonCode, properties }: NoticePacket): MqttError {
  const reason = describeReason(reasonCode, properties.reasonString);
  return new MqttError(
    "server_disconnect",
    `the broker disconnected: ${reason}`,
    {
      reasonCode,
      serverReference: properties.serverReference,
    },
  );
}
