import type { MqttError } from "../error.ts";
import type { Accepted, Identity } from "../link/handshake.ts";
import type { Settings } from "../options.ts";
import type { Connack } from "../packets/types.ts";
import { Exchange } from "./exchange.ts";
import { Inbox } from "./inbox.ts";
import { Outgoing } from "./outgoing.ts";
import type { Acknowledgement, Request } from "./request.ts";
import { Subscriptions } from "./subscriptions.ts";

/** All that outlives a connection: calls, subscriptions and unread messages. */
export class Session {
  readonly inbox: Inbox;
  readonly subscriptions: Subscriptions;
  /** The latest that accepted a connection. */
  connack: Connack | undefined;
  clientId: string;
  readonly #settings: Settings;
  readonly #outgoing: Outgoing;
  #exchange: Exchange | undefined;
  #stoppedBy: MqttError | undefined;

  constructor(settings: Settings, warn: (warning: MqttError) => void) {
    this.#settings = settings;
    this.clientId = settings.clientId;
    this.inbox = new Inbox(settings, warn);
    this.subscriptions = new Subscriptions(warn);
    this.#outgoing = new Outgoing(settings.maxQueuedBytes, settings.clock);
  }

  identity(): Identity {
    const { clientId, connack } = this;
    const cleanStart = !clientId || (this.#settings.cleanStart && !connack);
    return { clientId, cleanStart };
  }

  /** Sends a request on this or a later connection, until it is answered. */
  call(request: Request, signal?: AbortSignal): Promise<Acknowledgement> {
    if (this.#stoppedBy) throw this.#stoppedBy;
    const outcome = Promise.withResolvers<Acknowledgement>();
    this.#outgoing.submit(request, outcome, signal);
    this.#exchange?.wake();
    return outcome.promise;
  }

  /** Uses a connection until it is closed, and says why it is. */
  async serve(accepted: Accepted): Promise<MqttError> {
    const { connection, connack } = accepted;
    if (this.#stoppedBy) {
      connection.close(this.#stoppedBy);
      return this.#stoppedBy;
    }
    this.connack = connack;
    this.clientId ||= connack.properties.assignedClientIdentifier ?? "";
    this.subscriptions.restore(connack.sessionPresent, this.#outgoing);
    this.#outgoing.connected(connack);
    this.#exchange = new Exchange(
      accepted,
      this.#outgoing,
      this.inbox,
      this.#settings,
    );
    const error = await this.#exchange.run();
    this.#exchange = undefined;
    this.#outgoing.disconnected();
    return error;
  }

  /** Ends for good: with a DISCONNECT if given its reason code, else at once. */
  stop(error: MqttError, reasonCode?: number): void {
    if (reasonCode === undefined) this.#exchange?.close(error);
    else this.#exchange?.disconnect(error, reasonCode);
    if (this.#stoppedBy) return;
    this.#stoppedBy = error;
    this.#outgoing.stop(error);
    this.inbox.end(error.code === "aborted" ? undefined : error);
  }
}
