import { MqttError } from "../error.ts";
import type { Accepted, Identity } from "../link/handshake.ts";
import type { Settings } from "../options.ts";
import type { Connack } from "../packets/types.ts";
import { CallerAliases } from "./aliases.ts";
import { SplitInbox } from "../share/split_inbox.ts";
import { Exchange } from "./exchange.ts";
import type { Farewell } from "./farewell.ts";
import { Ledger } from "./ledger.ts";
import { Outgoing } from "./outgoing.ts";
import { Receipts } from "./receipts.ts";
import type { Acknowledgement, Request } from "./request.ts";
import { Subscriptions } from "./subscriptions.ts";

/** All that outlives a connection: calls, subscriptions and unread messages. */
export class Session {
  readonly inbox: SplitInbox;
  readonly subscriptions: Subscriptions;
  readonly aliases: CallerAliases = new CallerAliases();
  /** The latest that accepted a connection. */
  connack: Connack | undefined;
  clientId: string;
  readonly #settings: Settings;
  readonly #warn: (warning: MqttError) => void;
  readonly #ledger: Ledger;
  readonly #outgoing: Outgoing;
  readonly #receipts: Receipts;
  #startClean: boolean;
  #exchange: Exchange | undefined;
  #stoppedBy: MqttError | undefined;

  constructor(settings: Settings, warn: (warning: MqttError) => void) {
    this.#settings = settings;
    this.#warn = warn;
    this.#startClean = settings.cleanStart === true;
    this.clientId = settings.clientId;
    this.inbox = new SplitInbox(settings, warn);
    this.subscriptions = new Subscriptions(warn);
    this.#ledger = new Ledger(settings.maxQueuedBytes);
    this.#outgoing = new Outgoing(this.#ledger, settings.clock);
    this.#receipts = new Receipts(settings.clock, () => this.#exchange?.wake());
  }

  identity(): Identity {
    const { clientId, connack } = this;
    const cleanStart = !clientId || this.#startClean;
    // Asking for a lasting session is a claim to one that an earlier process left.
    const claimsSession = connack !== undefined ||
      this.#settings.sessionExpiry > 0 || this.#settings.cleanStart === false;
    return {
      clientId,
      cleanStart,
      mayResume: claimsSession && !cleanStart,
      startCleanNextTime: () => this.#startClean = true,
    };
  }

  /** Sends a request on this or a later connection, until it is answered. */
  call(request: Request, signal?: AbortSignal): Promise<Acknowledgement> {
    if (this.#stoppedBy) throw this.#stoppedBy;
    const outcome = Promise.withResolvers<Acknowledgement>();
    this.#outgoing.submit(request, outcome, signal);
    this.#exchange?.wake();
    return outcome.promise;
  }

  drain(signal: AbortSignal | undefined): Promise<void> {
    if (this.#stoppedBy) throw this.#stoppedBy;
    return this.#ledger.drain(signal);
  }

  async reauthenticate(properties: object): Promise<void> {
    if (this.#stoppedBy) throw this.#stoppedBy;
    const { authenticator } = this.#settings;
    if (!authenticator) return;
    if (!this.#exchange) {
      const message = "there is no connection; the next one authenticates anew";
      throw new MqttError("not_connected", message);
    }
    await this.#exchange.reauthentication.run(authenticator, properties);
  }

  /** Uses a connection until it is closed, and says why it is. */
  async serve(accepted: Accepted, stop: AbortSignal): Promise<MqttError> {
    if (stop.aborted) {
      accepted.connection.close(stop.reason);
      return stop.reason;
    }
    this.#resume(accepted.connack);
    this.#exchange = new Exchange(
      accepted,
      { outgoing: this.#outgoing, receipts: this.#receipts, inbox: this.inbox },
      this.#settings,
    );
    const error = await this.#exchange.run();
    this.#exchange = undefined;
    this.#outgoing.disconnected();
    return error;
  }

  /** Fails all calls and closes: after a DISCONNECT if given one, else at once. */
  stop(error: MqttError, farewell?: Farewell): void {
    if (farewell) this.#exchange?.disconnect(error, farewell);
    else this.close(error);
    if (this.#stoppedBy) return;
    this.#stoppedBy = error;
    this.#outgoing.stop(error);
    this.inbox.end(error.code === "aborted" ? undefined : error);
  }

  /** Closes the connection, if there is one, at once. */
  close(error: MqttError): void {
    this.#exchange?.close(error);
  }

  /** Undoes `stop`. */
  reopen(): void {
    this.#stoppedBy = undefined;
    this.inbox.reopen();
  }

  #resume(connack: Connack): void {
    this.connack = connack;
    this.#startClean = false;
    this.clientId ||= connack.properties.assignedClientIdentifier ?? "";
    this.#receipts.connected(connack);
    const lostFilters = this.subscriptions.restore(
      connack.sessionPresent,
      this.#outgoing,
    );
    const { resent, inDoubt } = this.#outgoing.connected(connack);
    if (resent > 0) this.#settings.log("resend", { count: resent });
    if (!lostFilters && inDoubt === 0) return;
    const message = [
      "the broker lost the session",
      lostFilters && "messages may have been missed",
      inDoubt > 0 &&
      `QoS 2 publishes under way (${inDoubt}) may arrive twice or not at all`,
    ].filter(Boolean).join("; ");
    this.#warn(new MqttError("session_expired", message));
  }
}
