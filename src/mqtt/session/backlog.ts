import { MAX_UINT16 } from "../checks.ts";
import { Queue } from "../queue.ts";
import { type Call, needsQuota } from "./call.ts";
import type { InFlight } from "./in_flight.ts";

/** The calls that wait to be sent, and the order in which they go. */
export class Backlog {
  // Apart, so that publishes that wait for quota hold nothing else back.
  readonly #releases = new Queue<Call>();
  readonly #subscriptionChanges = new Queue<Call>();
  readonly #acknowledged = new Queue<Call>();
  readonly #atMostOnce = new Queue<Call>();

  push(call: Call): void {
    call.place = this.#queueOf(call).push(call);
  }

  unshift(call: Call): void {
    call.place = this.#queueOf(call).unshift(call);
  }

  /** Takes a call out, if it is in. */
  remove(call: Call): void {
    if (call.place) this.#queueOf(call).remove(call.place);
    call.place = undefined;
  }

  /** Has a QoS 2 publish go on with a PUBREL. */
  release(call: Call): void {
    this.remove(call);
    call.release = "due";
    this.push(call);
  }

  /** PUBRELs go first, then subscription changes, then publishes in call order. */
  next(inFlight: InFlight, quota = MAX_UINT16): Call | undefined {
    const urgent = this.#releases.first ??
      withId(this.#subscriptionChanges.first, inFlight);
    if (urgent) return urgent;
    const acknowledged = inFlight.publishes < quota
      ? withId(this.#acknowledged.first, inFlight)
      : undefined;
    const atMostOnce = this.#atMostOnce.first;
    if (!acknowledged || !atMostOnce) return acknowledged ?? atMostOnce;
    return acknowledged.serial < atMostOnce.serial ? acknowledged : atMostOnce;
  }

  all(): Call[] {
    return [
      ...this.#releases,
      ...this.#subscriptionChanges,
      ...this.#acknowledged,
      ...this.#atMostOnce,
    ];
  }

  #queueOf(call: Call): Queue<Call> {
    if (call.request.reply === undefined) return this.#atMostOnce;
    if (call.release) return this.#releases;
    return needsQuota(call) ? this.#acknowledged : this.#subscriptionChanges;
  }
}

function withId(call: Call | undefined, inFlight: InFlight): Call | undefined {
  return call?.id || inFlight.hasFreeId ? call : undefined;
}
