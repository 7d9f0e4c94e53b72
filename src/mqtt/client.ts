import { checkBoolean, checkKeys, checkSignal } from "./checks.ts";
import { MqttError } from "./error.ts";
import {
  type LinkStatus,
  type MqttState,
  stayConnected,
} from "./link/reconnect.ts";
import {
  type MqttEnvironment,
  type MqttOptions,
  type Settings,
  toSettings,
} from "./options.ts";
import { Reason } from "./packets/reason_codes.ts";
import type { Connack } from "./packets/types.ts";
import type { MqttMessage } from "./session/inbox.ts";
import { type PublishOptions, PublishRequest } from "./session/publish.ts";
import type { Acknowledgement } from "./session/request.ts";
import { Session } from "./session/session.ts";
import type {
  SubscribeOptions,
  UnsubscribeOptions,
} from "./session/subscribe.ts";

/** How a client says goodbye. */
export interface DisconnectOptions {
  /** Has the broker publish the Will all the same. */
  sendWill?: boolean;
}

/**
 * The client, on whatever transports it is given. It dispatches `state` when
 * its link changes, and `warning` when `lastWarning` does.
 */
export class PortableClient extends EventTarget implements AsyncDisposable {
  readonly #session: Session;
  readonly #stop = new AbortController();
  readonly #running: Promise<void>;
  #status: LinkStatus = { state: "connecting", attempt: 0 };
  #lastWarning: MqttError | undefined;

  /** Starts to connect. Throws `MqttError` if an option is wrong. */
  constructor(options: MqttOptions, environment: MqttEnvironment) {
    super();
    const settings = toSettings(options, environment);
    // Both are put off, so that no listener runs in the middle of other work.
    this.#session = new Session(
      settings,
      (warning) => queueMicrotask(() => this.#warn(warning)),
    );
    this.#running = Promise.resolve().then(() => this.#run(settings));
  }

  /** What the client is doing. */
  get state(): MqttState {
    return this.#status.state;
  }

  /** Why there is no connection; undefined while there is one. */
  get lastError(): MqttError | undefined {
    return this.#status.lastError;
  }

  /** The latest loss that failed no call, such as `session_expired`. */
  get lastWarning(): MqttError | undefined {
    return this.#lastWarning;
  }

  /** Attempts begun since the last connection; 0 while connected. */
  get attempt(): number {
    return this.#status.attempt;
  }

  /** When the next attempt begins, while `waiting`. */
  get retryAt(): Date | undefined {
    return this.#status.retryAt;
  }

  /** The broker in use or being tried, without its credentials. */
  get broker(): string | undefined {
    return this.#status.broker;
  }

  /** The id that was given, or the one the broker assigned; else empty. */
  get clientId(): string {
    return this.#session.clientId;
  }

  /** The CONNACK of the latest connection, kept while offline. */
  get connack(): Connack | undefined {
    return this.#session.connack;
  }

  /**
   * Publishes now or once connected. Resolves when the message is written
   * (QoS 0) or the broker has answered (QoS 1), even with a refusal.
   */
  async publish(
    topic: string,
    payload: string | Uint8Array,
    options: PublishOptions = {},
  ): Promise<Acknowledgement> {
    const request = new PublishRequest(topic, payload, options);
    return await this.#session.call(request, checkSignal(options.signal));
  }

  /**
   * Subscribes now or once connected, and again whenever the broker has
   * forgotten. Resolves when the broker has answered, even with a refusal.
   */
  async subscribe(
    filters: string | readonly string[],
    options: SubscribeOptions = {},
  ): Promise<Acknowledgement> {
    const request = this.#session.subscriptions.add(filters, options);
    return await this.#session.call(request, checkSignal(options.signal));
  }

  /** Resolves when the broker has answered, even with a refusal. */
  async unsubscribe(
    filters: string | readonly string[],
    options: UnsubscribeOptions = {},
  ): Promise<Acknowledgement> {
    const request = this.#session.subscriptions.remove(filters, options);
    return await this.#session.call(request, checkSignal(options.signal));
  }

  /**
   * The messages of all subscriptions, in order; each goes to one reader.
   * Ends once the client has stopped and none is left, or throws the denial
   * that stopped it.
   */
  messages(
    options: { signal?: AbortSignal } = {},
  ): AsyncGenerator<MqttMessage, void> {
    checkKeys("messages options", options, ["signal"]);
    return this.#session.inbox.read(checkSignal(options.signal));
  }

  /**
   * Stops for good, with a DISCONNECT if connected. Unfinished calls fail as
   * `aborted`. Resolves once no socket or timer is left.
   */
  async disconnect(options: DisconnectOptions = {}): Promise<void> {
    checkKeys("disconnect options", options, ["sendWill"]);
    const sendWill = checkBoolean("sendWill", options.sendWill ?? false);
    this.#halt(
      new MqttError("aborted", "the client was disconnected"),
      sendWill ? Reason.disconnectWithWill : Reason.normal,
    );
    await this.#running;
  }

  /** Stops for good and at once. The broker publishes the Will. */
  cancel(): void {
    this.#halt(new MqttError("aborted", "the client was cancelled"));
  }

  /** The same as `disconnect`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.disconnect();
  }

  async #run(settings: Settings): Promise<void> {
    const { signal } = this.#stop;
    const denial = await stayConnected(
      {
        identity: () => this.#session.identity(),
        serve: (accepted) => this.#session.serve(accepted),
        report: (status) => signal.aborted || this.#show(status),
      },
      settings,
      signal,
    );
    if (denial) this.#halt(denial);
  }

  #halt(error: MqttError, reasonCode?: number): void {
    this.#session.stop(error, reasonCode);
    if (this.#stop.signal.aborted) return;
    this.#stop.abort(error);
    const lastError = error.code === "aborted" ? this.lastError : error;
    this.#show({ state: "stopped", attempt: this.attempt, lastError });
  }

  #show(status: LinkStatus): void {
    this.#status = status;
    this.dispatchEvent(new Event("state"));
  }

  #warn(warning: MqttError): void {
    this.#lastWarning = warning;
    this.dispatchEvent(new Event("warning"));
  }
}
