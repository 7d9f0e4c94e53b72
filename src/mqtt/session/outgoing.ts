import { abortError, onAbort } from "../abort.ts";
import { MAX_UINT16 } from "../checks.ts";
import type { Clock } from "../clock.ts";
import { MqttError } from "../error.ts";
import { malformedPacket } from "../packets/reason_codes.ts";
import type {
  Connack,
  ConnackProperties,
  ReplyPacket,
} from "../packets/types.ts";
import { Queue } from "../queue.ts";
import type { Call, Caller } from "./call.ts";
import { InFlight } from "./in_flight.ts";
import { type Request, toAcknowledgement } from "./request.ts";

/** Roughly what a call costs in memory beyond its packet. */
const CALL_OVERHEAD_BYTES = 1024;

const WRITTEN = toAcknowledgement({ reasonCodes: [0], properties: {} });

/** Every call from submission to outcome: order, quota, resending and bounds. */
export class Outgoing {
  readonly inFlight: InFlight = new InFlight();
  readonly #clock: Clock;
  readonly #maxBytes: number;
  // Apart, so that publishes that wait for quota hold nothing else back.
  readonly #subscriptionChanges = new Queue<Call>();
  readonly #acknowledged = new Queue<Call>();
  readonly #atMostOnce = new Queue<Call>();
  #beingWritten: Call[] = [];
  #limits: ConnackProperties = {};
  #bytes = 0;
  #serial = 0;

  constructor(maxBytes: number, clock: Clock) {
    this.#maxBytes = maxBytes;
    this.#clock = clock;
  }

  /** Queues a request, or throws if it cannot be taken. */
  submit(request: Request, caller: Caller, signal?: AbortSignal): void {
    if (signal?.aborted) throw abortError(signal);
    const objection = request.objection(this.#limits);
    if (objection) throw objection;
    if (this.#bytes > 0 && this.#bytes + cost(request) > this.#maxBytes) {
      throw new MqttError(
        "queue_full",
        `unfinished calls fill the ${this.#maxBytes} bytes of maxQueuedBytes`,
      );
    }
    const call = this.#open(request, caller);
    call.place = this.#queueOf(call).push(call);
    call.unwatch = signal &&
      onAbort(signal, () => this.#abandon(call, abortError(signal)));
  }

  /** Queues a request of the client's own, first and whatever the bound. */
  submitFirst(request: Request, caller: Caller): void {
    const call = this.#open(request, caller);
    call.place = this.#queueOf(call).unshift(call);
  }

  /** Fails what the new broker cannot take, so that it blocks nothing. */
  connected({ sessionPresent, properties }: Connack): void {
    this.#limits = properties;
    for (const call of this.#waiting()) {
      call.dup &&= sessionPresent;
      const objection = call.request.objection(properties);
      if (objection) this.#finish(call)?.reject(objection);
    }
  }

  /** Puts all that is unanswered back at the front, in its order. */
  disconnected(): void {
    this.#limits = {};
    const unwritten = this.#beingWritten.filter((call) => !call.request.reply);
    this.#beingWritten = [];
    for (const call of [...this.inFlight.recall(), ...unwritten].reverse()) {
      if (call.caller) call.place = this.#queueOf(call).unshift(call);
      else this.#finish(call);
    }
  }

  /** Fails every call. */
  stop(error: MqttError): void {
    this.disconnected();
    for (const call of this.#waiting()) this.#finish(call)?.reject(error);
  }

  /** Takes the next packet that may be sent now. */
  nextPacket(): Uint8Array | undefined {
    for (let call = this.#nextCall(); call; call = this.#nextCall()) {
      this.#dequeue(call);
      if (call.request.reply) this.inFlight.add(call);
      const waitedMs = this.#clock.now() - call.calledAt;
      const packet = call.request.packet({
        id: call.id,
        dup: call.dup,
        waitedMs,
      });
      if (packet instanceof MqttError) {
        this.#finish(call)?.reject(packet);
        continue;
      }
      call.dup = call.request.reply !== undefined;
      this.#beingWritten.push(call);
      return packet;
    }
  }

  /** All packets taken so far have been written. */
  written(): void {
    const now = this.#clock.now();
    for (const call of this.#beingWritten.splice(0)) {
      if (call.request.reply) call.writtenAt = now;
      else this.#finish(call)?.resolve(WRITTEN);
    }
  }

  /** Completes the call that `reply` answers. One that answers none is ignored. */
  answer(reply: ReplyPacket): void {
    const call = this.inFlight.get(reply.id);
    if (call?.request.reply !== reply.type) return;
    const { request } = call;
    if (reply.reasonCodes.length !== request.codeCount) {
      throw malformedPacket(
        `${reply.reasonCodes.length} reason codes answer ${request.codeCount} filters`,
      );
    }
    request.answered?.(reply.reasonCodes);
    this.#finish(call)?.resolve(toAcknowledgement(reply));
  }

  #nextCall(): Call | undefined {
    const change = this.#withId(this.#subscriptionChanges.first);
    if (change) return change;
    const quota = this.#limits.receiveMaximum ?? MAX_UINT16;
    const acknowledged = this.inFlight.publishes < quota
      ? this.#withId(this.#acknowledged.first)
      : undefined;
    const atMostOnce = this.#atMostOnce.first;
    if (!acknowledged || !atMostOnce) return acknowledged ?? atMostOnce;
    return acknowledged.serial < atMostOnce.serial ? acknowledged : atMostOnce;
  }

  #withId(call: Call | undefined): Call | undefined {
    return call?.id || this.inFlight.hasFreeId ? call : undefined;
  }

  #open(request: Request, caller: Caller): Call {
    this.#bytes += cost(request);
    const serial = this.#serial++;
    const calledAt = this.#clock.now();
    return { request, caller, serial, calledAt, id: 0, dup: false };
  }

  /** A call already sent keeps its identifier and quota until it is answered. */
  #abandon(call: Call, error: MqttError): void {
    (call.place ? this.#finish(call) : takeCaller(call))?.reject(error);
  }

  /** Frees all that a call holds, and returns who is still to be told. */
  #finish(call: Call): Caller | undefined {
    this.#dequeue(call);
    this.inFlight.remove(call, this.#clock.now());
    this.#bytes -= cost(call.request);
    return takeCaller(call);
  }

  #dequeue(call: Call): void {
    if (call.place) this.#queueOf(call).remove(call.place);
    call.place = undefined;
  }

  #queueOf({ request: { reply } }: Call): Queue<Call> {
    if (reply === undefined) return this.#atMostOnce;
    return reply === "puback" ? this.#acknowledged : this.#subscriptionChanges;
  }

  #waiting(): Call[] {
    return [
      ...this.#subscriptionChanges,
      ...this.#acknowledged,
      ...this.#atMostOnce,
    ];
  }
}

function takeCaller(call: Call): Caller | undefined {
  const { caller } = call;
  call.caller = undefined;
  call.unwatch?.();
  return caller;
}

function cost(request: Request): number {
  return request.size + CALL_OVERHEAD_BYTES;
}
