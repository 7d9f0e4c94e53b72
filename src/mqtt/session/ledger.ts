import { abortError, onAbort } from "../abort.ts";
import { MqttError } from "../error.ts";
import { type Call, type Caller, newCall } from "./call.ts";
import type { Request } from "./request.ts";

/** Roughly what a call costs in memory beyond its packet. */
const CALL_OVERHEAD_BYTES = 1024;

interface Drain {
  /** It waits for calls with a lower serial. */
  readonly before: number;
  left: number;
  end(error?: MqttError): void;
}

/** Counts unfinished calls: the memory they hold, and who waits for them all. */
export class Ledger {
  readonly #maxBytes: number;
  readonly #drains = new Set<Drain>();
  #bytes = 0;
  #untold = 0;
  #serial = 0;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  /** Throws if the request does not fit. A lone one always does. */
  checkRoom(request: Request): void {
    if (this.#bytes === 0 || this.#bytes + cost(request) <= this.#maxBytes) {
      return;
    }
    throw new MqttError(
      "queue_full",
      `unfinished calls fill the ${this.#maxBytes} bytes of maxQueuedBytes`,
    );
  }

  open(request: Request, caller: Caller, now: number): Call {
    this.#bytes += cost(request);
    this.#untold++;
    return newCall(request, caller, this.#serial++, now);
  }

  /** Who is still to be told the outcome of a call, which must then be done. */
  takeCaller(call: Call): Caller | undefined {
    const { caller } = call;
    if (!caller) return undefined;
    call.caller = undefined;
    call.unwatch?.();
    this.#untold--;
    if (this.#drains.size > 0) this.#advanceDrains(call);
    return caller;
  }

  close(call: Call): Caller | undefined {
    this.#bytes -= cost(call.request);
    return this.takeCaller(call);
  }

  /** Resolves when every call made so far has its outcome. */
  drain(signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      if (signal?.aborted) throw abortError(signal);
      if (this.#untold === 0) return resolve();
      const end = (error?: MqttError): void => {
        this.#drains.delete(drain);
        unwatch?.();
        // Put off, so that the last call is seen to end first.
        queueMicrotask(() => error ? reject(error) : resolve());
      };
      const drain = { before: this.#serial, left: this.#untold, end };
      const unwatch = signal && onAbort(signal, () => end(abortError(signal)));
      this.#drains.add(drain);
    });
  }

  failDrains(error: MqttError): void {
    for (const drain of this.#drains) drain.end(error);
  }

  #advanceDrains({ serial }: Call): void {
    for (const drain of this.#drains) {
      if (serial < drain.before && --drain.left === 0) drain.end();
    }
  }
}

function cost(request: Request): number {
  return request.size + CALL_OVERHEAD_BYTES;
}
