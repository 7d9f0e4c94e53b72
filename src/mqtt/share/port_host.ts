// Unlike the global one, this channel tells when its far end has died.
import { MessageChannel } from "node:worker_threads";
import { onAbort } from "../abort.ts";
import { type MqttError, toMqttError } from "../error.ts";
import { Queue } from "../queue.ts";
import type { Inbox } from "../session/inbox.ts";
import type { PublishOptions } from "../session/publish.ts";
import type { Ack } from "../session/receipts.ts";
import type { Acknowledgement } from "../session/request.ts";
import type { Filters } from "./filters.ts";
import type { SplitInbox } from "./split_inbox.ts";
import {
  type Invocation,
  pack,
  type Status,
  type ToOwner,
  type ToWorker,
  trimmed,
} from "./wire.ts";

/** How much a Worker is sent ahead of its reading. The rest waits in its inbox. */
const WINDOW_BYTES = 512 * 1024;
const MESSAGE_OVERHEAD_BYTES = 512;

/** What a port needs of the client that owns the connection. */
export interface Owner {
  readonly client: EventTarget & Status<MqttError> & {
    readonly lastWarning: MqttError | undefined;
    publish(
      topic: string,
      payload: string | Uint8Array,
      options: PublishOptions,
    ): Promise<Acknowledgement>;
  };
  readonly filters: Filters;
  readonly inbox: SplitInbox;
  /** Aborts, with the `MqttError` to blame, when the client stops. */
  readonly stop: AbortSignal;
}

/** The owner's end of one port. */
export class PortHost {
  /** The end to give away. */
  readonly farPort: MessagePort;
  readonly #owner: Owner;
  readonly #port: MessagePort;
  readonly #inbox: Inbox;
  readonly #closing = new AbortController();
  readonly #abortable = new Map<number, AbortController>();
  readonly #calls = new Set<Promise<void>>();
  readonly #acks = new Map<number, Ack>();
  readonly #untaken = new Queue<number>();
  #untakenBytes = 0;
  #wake: (() => void) | undefined;

  constructor(owner: Owner) {
    const channel =
      new MessageChannel() as unknown as globalThis.MessageChannel;
    const { signal } = this.#closing;
    this.farPort = channel.port2;
    this.#port = channel.port1;
    this.#owner = owner;
    this.#inbox = owner.inbox.branch();
    this.#port.onmessage = ({ data }) => this.#handle(data);
    this.#port.addEventListener("close", () => this.#close());
    owner.client.addEventListener("state", () => this.#postStatus(), {
      signal,
    });
    owner.client.addEventListener("warning", () => {
      this.#post({ type: "warning", warning: pack(owner.client.lastWarning!) });
    }, { signal });
    this.#postStatus();
    void this.#serve();
  }

  async #serve(): Promise<void> {
    const { stop } = this.#owner;
    const unwatch = onAbort(stop, () => this.#wake?.());
    // It throws only the reason for the stop, which is posted below.
    await this.#forwardMessages().catch(() => {});
    unwatch();
    await Promise.all(this.#calls);
    if (stop.aborted) this.#post({ type: "closed", error: pack(stop.reason) });
    this.#close();
  }

  async #forwardMessages(): Promise<void> {
    const { stop, inbox: { manualAck } } = this.#owner;
    const { signal: closing } = this.#closing;
    let serial = 0;
    for await (const { ack, ...message } of this.#inbox.read()) {
      if (closing.aborted) {
        ack();
        continue;
      }
      const id = manualAck && message.qos > 0 ? ++serial : undefined;
      if (id) this.#acks.set(id, ack);
      message.payload = trimmed(message.payload);
      this.#post({ type: "message", id, message });
      const bytes = message.payload.length + message.topic.length +
        MESSAGE_OVERHEAD_BYTES;
      this.#untaken.push(bytes);
      this.#untakenBytes += bytes;
      while (
        this.#untakenBytes >= WINDOW_BYTES && !stop.aborted && !closing.aborted
      ) await new Promise<void>((resolve) => this.#wake = resolve);
    }
  }

  #handle(note: ToOwner): void {
    if (this.#closing.signal.aborted) return;
    switch (note?.type) {
      case "call":
        return this.#start(note);
      case "abort":
        return this.#abortable.get(note.id)?.abort();
      case "taken":
        this.#untakenBytes -= this.#untaken.shift() ?? 0;
        return this.#wake?.();
      case "ack":
        this.#acks.get(note.id)?.(note.options);
        return void this.#acks.delete(note.id);
      case "close":
        return this.#close();
    }
  }

  #start({ id, call, abortable }: ToOwner & { type: "call" }): void {
    const controller = abortable ? new AbortController() : this.#closing;
    if (abortable) this.#abortable.set(id, controller);
    const finish = (outcome: ToWorker): void => {
      this.#abortable.delete(id);
      this.#calls.delete(finished);
      this.#post(outcome);
    };
    const finished = this.#invoke(call, controller.signal).then(
      (answer) => finish({ type: "answer", id, answer }),
      (cause) => {
        const error = toMqttError(cause, "invalid_argument", "a wrong call");
        finish({ type: "failure", id, error: pack(error) });
      },
    );
    this.#calls.add(finished);
  }

  async #invoke(
    call: Invocation,
    signal: AbortSignal,
  ): Promise<Acknowledgement> {
    const { client, filters } = this.#owner;
    const options = { ...call.options, signal };
    return await (call.method === "publish"
      ? client.publish(call.topic, call.payload, options)
      : filters[call.method](this.#inbox, call.filters, options));
  }

  #postStatus(): void {
    const { client } = this.#owner;
    const { state, attempt, clientId, broker, retryAt, connack } = client;
    const lastError = client.lastError && pack(client.lastError);
    this.#post({
      type: "status",
      status: { state, attempt, clientId, broker, retryAt, connack, lastError },
    });
  }

  #post(note: ToWorker): void {
    if (!this.#closing.signal.aborted) this.#port.postMessage(note);
  }

  #close(): void {
    if (this.#closing.signal.aborted) return;
    this.#closing.abort();
    for (const controller of this.#abortable.values()) controller.abort();
    this.#owner.inbox.prune(this.#inbox);
    this.#owner.filters.release(this.#inbox);
    // Left unacknowledged, they would hold back those of everyone else.
    for (const ack of this.#acks.values()) ack();
    this.#acks.clear();
    this.#wake?.();
    this.#port.close();
  }
}
