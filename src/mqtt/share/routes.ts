import type { PublishPacket } from "../packets/types.ts";
import type { Inbox } from "../session/inbox.ts";
import type { SubscribeOptions } from "../session/subscribe.ts";
import { isShared } from "../topic.ts";
import type { Delivery } from "./split_inbox.ts";

const FIRST_TAG = 2 ** 27;
const MOST_RETIRED = 4096;

/** One subscription at the broker, and who holds it on what terms. */
export interface Route {
  readonly filter: string;
  readonly holders: Map<Inbox, SubscribeOptions>;
  /** Whose turn it is, for a `$share/` filter. */
  turn: number;
}

/**
 * The Subscription Identifier that says which filter a message came by: for
 * overlapping ones a broker may send one copy or several. It is a hash (FNV-1a),
 * so it holds in a session that another process began.
 */
export function tagOf(filter: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < filter.length; i++) {
    hash = Math.imul(hash ^ filter.charCodeAt(i), 0x01000193);
  }
  return FIRST_TAG + (hash >>> 5);
}

/** Who holds each filter, and so who gets each message. */
export class Routes {
  readonly #owner: Inbox;
  readonly #byFilter = new Map<string, Route>();
  readonly #byTag = new Map<number, Route[]>();
  /** Tags given up lately, whose messages may still be on their way. */
  readonly #retired = new Set<number>();

  constructor(owner: Inbox) {
    this.#owner = owner;
  }

  all(): Route[] {
    return [...this.#byFilter.values()];
  }

  get(filter: string): Route | undefined {
    return this.#byFilter.get(filter);
  }

  /** Sets a member's terms for a filter; with none, it no longer holds it. */
  set(
    filter: string,
    member: Inbox,
    terms: SubscribeOptions | undefined,
  ): void {
    const route = this.get(filter) ?? this.#add(filter);
    if (terms) route.holders.set(member, terms);
    else route.holders.delete(member);
    if (route.holders.size === 0) this.#retire(route);
  }

  deliveries(packet: PublishPacket): Delivery[] {
    const tags = packet.properties.subscriptionIdentifiers ?? [];
    const fits = ({ filter }: Route): boolean => matches(filter, packet.topic);
    let routes = tags.flatMap((tag) => this.#byTag.get(tag) ?? []).filter(fits);
    if (routes.length === 0) {
      if (tags.some((tag) => this.#retired.has(tag))) return [];
      routes = this.all().filter(fits);
    }
    // What nobody has asked for comes from a session resumed from before.
    if (routes.length === 0) return [[this.#owner, packet]];

    const idsByMember = new Map<Inbox, number[]>();
    for (const [member, terms] of routes.flatMap(receivers)) {
      const ids = idsByMember.get(member) ?? [];
      const id = terms.properties?.subscriptionIdentifier;
      idsByMember.set(member, id === undefined ? ids : [...ids, id]);
    }
    return [...idsByMember].map((
      [member, ids],
    ) => [member, withIdentifiers(packet, ids)]);
  }

  #add(filter: string): Route {
    const route = { filter, holders: new Map(), turn: 0 };
    const tag = tagOf(filter);
    this.#byFilter.set(filter, route);
    this.#byTag.set(tag, [...this.#byTag.get(tag) ?? [], route]);
    this.#retired.delete(tag);
    return route;
  }

  #retire(route: Route): void {
    const tag = tagOf(route.filter);
    const others = this.#byTag.get(tag)!.filter((other) => other !== route);
    this.#byFilter.delete(route.filter);
    if (others.length > 0) this.#byTag.set(tag, others);
    else this.#byTag.delete(tag);
    this.#retired.add(tag);
    const [oldest] = this.#retired;
    if (this.#retired.size > MOST_RETIRED) this.#retired.delete(oldest!);
  }
}

function receivers(route: Route): [Inbox, SubscribeOptions][] {
  const holders = [...route.holders];
  if (!isShared(route.filter)) return holders;
  route.turn = (route.turn + 1) % holders.length;
  return [holders[route.turn]!];
}

/** Puts a member's own identifiers in place of the tags. */
function withIdentifiers(packet: PublishPacket, ids: number[]): PublishPacket {
  const { subscriptionIdentifiers: _tags, ...rest } = packet.properties;
  const properties = ids.length > 0
    ? { ...rest, subscriptionIdentifiers: ids }
    : rest;
  return { ...packet, properties };
}

/** Whether a filter matches a topic (§4.7). */
export function matches(filter: string, topic: string): boolean {
  const wanted = filter.split("/").slice(isShared(filter) ? 2 : 0);
  const levels = topic.split("/");
  if (topic.startsWith("$") && wanted[0] !== levels[0]) return false;
  for (const [index, level] of wanted.entries()) {
    if (level === "#") return true;
    if (index === levels.length) return false;
    if (level !== "+" && level !== levels[index]) return false;
  }
  return wanted.length === levels.length;
}
