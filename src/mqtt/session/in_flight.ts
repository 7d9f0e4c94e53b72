import { MAX_UINT16 } from "../checks.ts";
import { type Place, Queue } from "../queue.ts";
import { type Call, needsQuota } from "./call.ts";

/** The calls that hold packet identifiers, and those that await an answer. */
export class InFlight {
  readonly #reservedIds = new Set<number>();
  readonly #awaited = new Map<number, Place<Call>>();
  readonly #inSendOrder = new Queue<Call>();
  #lastId = 0;
  #publishes = 0;
  #oldestSince = 0;

  /** How many publishes count against the broker's Receive Maximum. */
  get publishes(): number {
    return this.#publishes;
  }

  get isEmpty(): boolean {
    return this.#awaited.size === 0;
  }

  get hasFreeId(): boolean {
    return this.#reservedIds.size < MAX_UINT16;
  }

  /**
   * When the longest wait for an answer began. Time behind an earlier call
   * does not count, so a slow link that keeps answering is never given up.
   */
  get waitingSince(): number | undefined {
    const writtenAt = this.#inSendOrder.first?.writtenAt;
    if (writtenAt === undefined) return undefined;
    return Math.max(writtenAt, this.#oldestSince);
  }

  /** Starts to await an answer. The call keeps an identifier that it has. */
  add(call: Call): void {
    if (call.id && this.#awaited.has(call.id)) return;
    call.id ||= this.#reserveId();
    call.writtenAt = undefined;
    this.#awaited.set(call.id, this.#inSendOrder.push(call));
    if (needsQuota(call)) this.#publishes++;
  }

  /** Starts the wait for a call's second answer, behind all the others. */
  renew(call: Call, now: number): void {
    this.remove(call, now);
    this.#reservedIds.add(call.id);
    this.add(call);
  }

  get(id: number): Call | undefined {
    return this.#awaited.get(id)?.item;
  }

  /** Frees the identifier of a call that needs it no more. */
  remove(call: Call, now: number): void {
    this.#reservedIds.delete(call.id);
    const place = this.#awaited.get(call.id);
    if (!place) return;
    if (this.#inSendOrder.first === call) this.#oldestSince = now;
    this.#inSendOrder.remove(place);
    this.#awaited.delete(call.id);
    if (needsQuota(call)) this.#publishes--;
  }

  /** Stops awaiting answers, and gives the calls back with their identifiers. */
  recall(): Call[] {
    const calls = [...this.#inSendOrder];
    while (this.#inSendOrder.shift());
    this.#awaited.clear();
    this.#publishes = 0;
    return calls;
  }

  #reserveId(): number {
    do this.#lastId = this.#lastId % MAX_UINT16 + 1; while (
      this.#reservedIds.has(this.#lastId)
    );
    this.#reservedIds.add(this.#lastId);
    return this.#lastId;
  }
}
