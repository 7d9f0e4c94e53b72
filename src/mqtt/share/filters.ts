import { abortError } from "../abort.ts";
import { checkSignal } from "../checks.ts";
import { MqttError } from "../error.ts";
import { isRefusal } from "../packets/reason_codes.ts";
import type { Inbox } from "../session/inbox.ts";
import { type Acknowledgement, toAcknowledgement } from "../session/request.ts";
import type { Session } from "../session/session.ts";
import {
  subscribeFields,
  type SubscribeOptions,
  type UnsubscribeOptions,
  unsubscribeRequest,
} from "../session/subscribe.ts";
import { checkFilters } from "../topic.ts";
import { Routes, tagOf } from "./routes.ts";

type FilterList = string | readonly string[];

const SUCCESS = 0x00;
const NO_SUBSCRIPTION_EXISTED = 0x11;

/**
 * Subscribes for the owner and its ports, each known by its inbox. The broker
 * holds a filter once, for as long as any of them does. Until a port first
 * subscribes, the owner's calls go to the broker as they are.
 */
export class Filters {
  readonly #session: Session;
  readonly #routes: Routes;
  readonly #leftOver = new Set<string>();

  constructor(session: Session) {
    this.#session = session;
    this.#routes = new Routes(session.inbox);
  }

  async subscribe(
    member: Inbox,
    given: FilterList,
    options: SubscribeOptions,
  ): Promise<Acknowledgement> {
    // A wrong call must fail before it has changed anything.
    subscribeFields(given, options);
    const filters = checkFilters(given);
    const signal = checkSignal(options.signal);
    const terms = structuredClone({ ...options, signal: undefined });
    if (member !== this.#session.inbox) this.#startRouting();
    if (!this.#isRouting) {
      const send = () => this.#add(filters, options);
      return await this.#change(member, filters, terms, send);
    }
    return merged(
      await Promise.all(filters.map((filter) => {
        const joins = this.#routes.get(filter)?.holders.has(member) === false;
        // To the broker it is no new subscription, but to this member it is.
        const asked = terms.retainHandling ?? 1;
        const retainHandling = joins && asked === 1 ? 0 : asked;
        const send = () =>
          this.#addTagged(filter, { ...terms, retainHandling, signal });
        return this.#change(member, [filter], terms, send);
      })),
    );
  }

  async unsubscribe(
    member: Inbox,
    given: FilterList,
    options: UnsubscribeOptions,
  ): Promise<Acknowledgement> {
    const filters = checkFilters(given);
    unsubscribeRequest(filters, options);
    const signal = checkSignal(options.signal);
    if (!this.#isRouting && member === this.#session.inbox) {
      const send = () => this.#remove(filters, options);
      return await this.#change(member, filters, undefined, send);
    }
    return merged(
      await Promise.all(filters.map((filter) => {
        const held = this.#routes.get(filter)?.holders.has(member);
        const isLast = (): boolean =>
          !this.#routes.get(filter) && (held || member === this.#session.inbox);
        const reasonCodes = [held ? SUCCESS : NO_SUBSCRIPTION_EXISTED];
        const send = async () => {
          if (isLast()) return await this.#remove([filter], options);
          if (signal?.aborted) throw abortError(signal);
          return toAcknowledgement({ reasonCodes, properties: {} });
        };
        return this.#change(member, [filter], undefined, send);
      })),
    );
  }

  /** Gives up all the filters of a port that has closed. */
  release(member: Inbox): void {
    for (const { filter, holders } of this.#routes.all()) {
      if (holders.has(member)) this.#settle(filter, member, undefined);
    }
  }

  /** Gives up the filters of ports that closed while the client was stopped. */
  dropUnheld(): void {
    for (const filter of [...this.#leftOver]) this.#dropIfUnheld(filter);
  }

  get #isRouting(): boolean {
    return this.#session.inbox.route !== undefined;
  }

  #startRouting(): void {
    if (this.#isRouting) return;
    const owner = this.#session.inbox;
    owner.route = (packet) => this.#routes.deliveries(packet);
    for (const { filter, holders } of this.#routes.all()) {
      const terms = holders.get(owner)!;
      const retainHandling = terms.retainHandling === 2 ? 2 : 1;
      // If this fails the old subscription stands, and is routed by its topic.
      this.#addTagged(filter, { ...terms, retainHandling }).catch(() => {});
    }
  }

  /** Takes effect at once, since messages may precede the answer, or is undone. */
  async #change(
    member: Inbox,
    filters: string[],
    terms: SubscribeOptions | undefined,
    send: () => Promise<Acknowledgement>,
  ): Promise<Acknowledgement> {
    const termsOf = (filter: string): SubscribeOptions | undefined =>
      this.#routes.get(filter)?.holders.get(member);
    const before = filters.map(termsOf);
    for (const filter of filters) this.#routes.set(filter, member, terms);
    let answer: Acknowledgement | undefined;
    try {
      return answer = await send();
    } finally {
      filters.forEach((filter, index) => {
        const failed = !answer || isRefusal(answer.reasonCodes[index]!);
        const stands = termsOf(filter) === terms && before[index] !== terms;
        if (!failed || !stands) return;
        const isOpen = this.#session.inbox.includes(member);
        this.#settle(filter, member, isOpen ? before[index] : undefined);
      });
    }
  }

  #settle(filter: string, member: Inbox, terms?: SubscribeOptions): void {
    this.#routes.set(filter, member, terms);
    if (this.#isRouting) this.#dropIfUnheld(filter);
  }

  #dropIfUnheld(filter: string): void {
    this.#leftOver.delete(filter);
    if (this.#routes.get(filter)) return;
    this.#remove([filter], {}).catch(() => this.#leftOver.add(filter));
  }

  /** Subscribes on terms that give every holder at least what it asked for. */
  async #addTagged(
    filter: string,
    options: SubscribeOptions,
  ): Promise<Acknowledgement> {
    const all = [...this.#routes.get(filter)!.holders.values()];
    const widest: SubscribeOptions = {
      ...options,
      // The default, which is the highest, sorts last.
      qos: all.map(({ qos }) => qos).sort().at(-1),
      noLocal: all.some(({ noLocal }) => noLocal === false) ? false : undefined,
      retainAsPublished: all.some((one) => one.retainAsPublished !== false),
    };
    const add = (subscriptionIdentifier?: number): Promise<Acknowledgement> =>
      this.#add([filter], {
        ...widest,
        properties: { ...options.properties, subscriptionIdentifier },
      });
    const limits = this.#session.connack?.properties;
    if (limits?.subscriptionIdentifiersAvailable === false) return await add();
    try {
      return await add(tagOf(filter));
    } catch (error) {
      const untaggable = error instanceof MqttError &&
        error.code === "subscription_identifier_not_available";
      if (untaggable && this.#routes.get(filter)) return await add();
      throw error;
    }
  }

  async #add(
    filters: string[],
    options: SubscribeOptions,
  ): Promise<Acknowledgement> {
    const request = this.#session.subscriptions.add(filters, options);
    return await this.#session.call(request, options.signal);
  }

  async #remove(
    filters: string[],
    options: UnsubscribeOptions,
  ): Promise<Acknowledgement> {
    const request = this.#session.subscriptions.remove(filters, options);
    return await this.#session.call(request, options.signal);
  }
}

function merged(answers: Acknowledgement[]): Acknowledgement {
  const reasonCodes = answers.map(({ reasonCode }) => reasonCode);
  return { ...answers.find(({ ok }) => !ok) ?? answers[0]!, reasonCodes };
}
