import type { ISubscription } from "mqtt-packet";
import {
  checkBoolean,
  checkInteger,
  checkKeys,
  checkQoS,
  invalidArgument,
} from "../checks.ts";
import { MqttError } from "../error.ts";
import { encode, stamp } from "../packets/encode.ts";
import type {
  ConnackProperties,
  QoS,
  SubscribeProperties,
  UnsubscribeProperties,
} from "../packets/types.ts";
import { writeProperties } from "../packets/write_properties.ts";
import { checkFilters, hasWildcard, isShared } from "../topic.ts";
import { type Request, tooLarge } from "./request.ts";

/** How filters are subscribed to. */
export interface SubscribeOptions {
  /** The highest QoS to receive at. 2 by default. */
  qos?: QoS;
  /** Leaves out this client's own messages. True, except for `$share/`. */
  noLocal?: boolean;
  /** Keeps the publisher's retain flag on live messages. True by default. */
  retainAsPublished?: boolean;
  /** Retained messages: 0 always, 1 for a new subscription (default), 2 never. */
  retainHandling?: 0 | 1 | 2;
  /** An identifier for matching messages to carry, and anything else. */
  properties?: SubscribeProperties;
  /** Gives the call up. If it is already sent, it may still take effect. */
  signal?: AbortSignal;
}

/** How filters are unsubscribed from. */
export interface UnsubscribeOptions {
  /** Anything to tell the broker. */
  properties?: UnsubscribeProperties;
  /** Gives the call up. If it is already sent, it may still take effect. */
  signal?: AbortSignal;
}

/** The checked contents of a SUBSCRIBE. */
export interface SubscribeFields {
  readonly subscriptions: ISubscription[];
  readonly properties: object;
}

export function subscribeFields(
  filters: string | readonly string[],
  options: SubscribeOptions,
): SubscribeFields {
  checkKeys("subscribe options", options, [
    "qos",
    "noLocal",
    "retainAsPublished",
    "retainHandling",
    "properties",
    "signal",
  ]);
  const qos = checkQoS("qos", options.qos ?? 2);
  const rap = checkBoolean(
    "retainAsPublished",
    options.retainAsPublished ?? true,
  );
  const rh = checkInteger("retainHandling", options.retainHandling ?? 1, 0, 2);
  const subscriptions = checkFilters(filters).map((topic) => {
    const nl = checkBoolean("noLocal", options.noLocal ?? !isShared(topic));
    if (nl && isShared(topic)) {
      throw invalidArgument("a shared subscription cannot have noLocal");
    }
    return { topic, qos, nl, rap, rh };
  });
  const properties = writeProperties("subscribe", options.properties);
  return { subscriptions, properties };
}

export function subscribeRequest(fields: SubscribeFields): Request {
  const bytes = encode({ cmd: "subscribe", messageId: 1, ...fields });
  return {
    reply: "suback",
    codeCount: fields.subscriptions.length,
    size: bytes.length,
    objection: (limits) =>
      unavailable(fields, limits) ?? tooLarge(bytes.length, limits),
    packet: ({ id }) => stamp(bytes, id),
  };
}

export function unsubscribeRequest(
  unsubscriptions: string[],
  options: UnsubscribeOptions,
): Request {
  checkKeys("unsubscribe options", options, ["properties", "signal"]);
  const bytes = encode({
    cmd: "unsubscribe",
    messageId: 1,
    unsubscriptions,
    properties: writeProperties("unsubscribe", options.properties),
  });
  return {
    reply: "unsuback",
    codeCount: unsubscriptions.length,
    size: bytes.length,
    objection: (limits) => tooLarge(bytes.length, limits),
    packet: ({ id }) => stamp(bytes, id),
  };
}

function unavailable(
  { subscriptions, properties }: SubscribeFields,
  limits: ConnackProperties,
): MqttError | undefined {
  const filters = subscriptions.map(({ topic }) => topic);
  if (limits.sharedSubscriptionAvailable === false && filters.some(isShared)) {
    return new MqttError(
      "shared_subscription_not_available",
      "the broker has no shared subscriptions",
    );
  }
  if (
    limits.wildcardSubscriptionAvailable === false && filters.some(hasWildcard)
  ) {
    return new MqttError(
      "wildcard_subscription_not_available",
      "the broker takes no + or # in a filter",
    );
  }
  if (
    limits.subscriptionIdentifiersAvailable === false &&
    "subscriptionIdentifier" in properties
  ) {
    return new MqttError(
      "subscription_identifier_not_available",
      "the broker takes no subscription identifiers",
    );
  }
}
