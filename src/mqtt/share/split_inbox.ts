import type { MqttError } from "../error.ts";
import type { PublishPacket } from "../packets/types.ts";
import { Inbox } from "../session/inbox.ts";
import { type Ack, type AckOptions, toVerdict } from "../session/receipts.ts";

/** A message as one inbox is to see it. */
export type Delivery = readonly [Inbox, PublishPacket];

/**
 * The owner's inbox, with a branch for each port. Any full one pauses the
 * connection, and a message is acknowledged once all that got it have done so.
 */
export class SplitInbox extends Inbox {
  /** Who gets a message. Until it is set, the owner gets all. */
  route: ((packet: PublishPacket) => Delivery[]) | undefined;
  readonly manualAck: boolean;
  readonly #branches = new Set<Inbox>();
  readonly #newInbox: () => Inbox;
  #ended: { readonly error: MqttError | undefined } | undefined;

  constructor(...settings: ConstructorParameters<typeof Inbox>) {
    super(...settings);
    this.manualAck = settings[0].manualAck;
    this.#newInbox = () => new Inbox(...settings);
  }

  branch(): Inbox {
    const inbox = this.#newInbox();
    inbox.onRoom = () => this.onRoom?.();
    if (this.#ended) inbox.end(this.#ended.error);
    this.#branches.add(inbox);
    return inbox;
  }

  includes(inbox: Inbox): boolean {
    return inbox === this || this.#branches.has(inbox);
  }

  prune(inbox: Inbox): void {
    this.#branches.delete(inbox);
    inbox.end(undefined);
    this.onRoom?.();
  }

  override wantsMore(awaitingAnswer: boolean): boolean {
    for (const inbox of this.#branches) {
      if (!inbox.wantsMore(awaitingAnswer)) return false;
    }
    return super.wantsMore(awaitingAnswer);
  }

  override put(packet: PublishPacket, ack: Ack): void {
    if (!this.route) return super.put(packet, ack);
    const deliveries = this.route(packet);
    const awaited = new Set(deliveries.map(([inbox]) => inbox));
    if (awaited.size === 0) return ack();
    let verdict: AckOptions | undefined;
    for (const [inbox, copy] of deliveries) {
      const ackOne: Ack = (options) => {
        // A wrong verdict must fail whoever gives it, not the last to answer.
        if (options !== undefined) toVerdict(options);
        if (!awaited.delete(inbox)) return;
        if (!verdict?.reasonCode) verdict = options ?? verdict;
        if (awaited.size === 0) ack(verdict);
      };
      if (inbox === this) super.put(copy, ackOne);
      else inbox.put(copy, ackOne);
    }
  }

  override reopen(): void {
    this.#ended = undefined;
    super.reopen();
  }

  override end(error: MqttError | undefined): void {
    this.#ended = { error };
    super.end(error);
    for (const inbox of this.#branches) inbox.end(error);
  }
}
