import { quoted } from "../../types/error.ts";
import { MqttError } from "../error.ts";
import { isRefusal } from "../packets/reason_codes.ts";
import { checkFilters } from "../topic.ts";
import type { Outgoing } from "./outgoing.ts";
import type { Request } from "./request.ts";
import {
  type SubscribeFields,
  subscribeFields,
  type SubscribeOptions,
  subscribeRequest,
  type UnsubscribeOptions,
  unsubscribeRequest,
} from "./subscribe.ts";

interface Subscription {
  readonly fields: SubscribeFields;
  state: "held" | "lost" | "restoring";
}

/** Remembers what the broker granted, to ask again when it has forgotten. */
export class Subscriptions {
  readonly #byFilter = new Map<string, Subscription>();
  readonly #warn: (warning: MqttError) => void;

  constructor(warn: (warning: MqttError) => void) {
    this.#warn = warn;
  }

  /** A SUBSCRIBE whose granted filters will be remembered. */
  add(filters: string | readonly string[], options: SubscribeOptions): Request {
    const all = subscribeFields(filters, options);
    const answered = (codes: readonly number[]): void =>
      all.subscriptions.forEach((subscription, index) => {
        if (isRefusal(codes[index]!)) return;
        const fields = { ...all, subscriptions: [subscription] };
        this.#byFilter.set(subscription.topic, { fields, state: "held" });
      });
    return { ...subscribeRequest(all), answered };
  }

  /** An UNSUBSCRIBE whose accepted filters will be forgotten. */
  remove(
    given: string | readonly string[],
    options: UnsubscribeOptions,
  ): Request {
    const filters = checkFilters(given);
    const answered = (codes: readonly number[]): void =>
      filters.forEach((filter, index) => {
        if (!isRefusal(codes[index]!)) this.#byFilter.delete(filter);
      });
    return { ...unsubscribeRequest(filters, options), answered };
  }

  /**
   * Asks, ahead of any waiting call, for all that the broker does not hold.
   * Says whether it has just lost any.
   */
  restore(sessionPresent: boolean, outgoing: Outgoing): boolean {
    let expired = false;
    for (const [filter, subscription] of [...this.#byFilter].reverse()) {
      if (subscription.state === "held" && !sessionPresent) {
        subscription.state = "lost";
        expired = true;
      }
      if (subscription.state !== "lost") continue;
      subscription.state = "restoring";
      outgoing.submitFirst(subscribeRequest(subscription.fields), {
        resolve: ({ ok, reason }) => {
          if (ok) subscription.state = "held";
          else this.#failed(filter, subscription, reason);
        },
        reject: ({ code, message }) => {
          if (code === "aborted" || code === "access_denied") {
            subscription.state = "lost";
          } else this.#failed(filter, subscription, message);
        },
      });
    }
    return expired;
  }

  #failed(filter: string, subscription: Subscription, reason: string): void {
    subscription.state = "lost";
    const message = `cannot subscribe again to ${quoted(filter)}: ${reason}`;
    this.#warn(new MqttError("resubscribe_failed", message));
  }
}
