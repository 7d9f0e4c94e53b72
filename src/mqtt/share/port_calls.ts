import { abortError, onAbort } from "../abort.ts";
import { checkSignal, invalidArgument } from "../checks.ts";
import { MqttError } from "../error.ts";
import type { Acknowledgement } from "../session/request.ts";
import type { Invocation, ToOwner } from "./wire.ts";

/** The owner's own limit cannot see what still waits in the port. */
const UNFINISHED_BYTES = 128 * 1024 * 1024;
const CALL_OVERHEAD_BYTES = 1024;

type Finish = (outcome: Acknowledgement | MqttError) => void;

/** A Worker's calls that the owner has yet to answer. */
export class PortCalls {
  readonly #post: (note: ToOwner) => void;
  readonly #unfinished = new Map<number, Finish>();
  #bytes = 0;
  #serial = 0;
  #stoppedBy: MqttError | undefined;

  constructor(post: (note: ToOwner) => void) {
    this.#post = post;
  }

  start(given: Invocation): Promise<Acknowledgement> {
    return new Promise((resolve, reject) => {
      if (typeof given.options !== "object" || given.options === null) {
        throw invalidArgument(`${given.method} options must be an object`);
      }
      const { signal: unchecked, ...options } = given.options as {
        signal?: unknown;
      };
      const signal = checkSignal(unchecked);
      if (this.#stoppedBy) throw this.#stoppedBy;
      if (signal?.aborted) throw abortError(signal);
      const bytes = this.#admit(given);
      const id = ++this.#serial;
      const call = { ...given, options };
      try {
        this.#post({ type: "call", id, call, abortable: !!signal });
      } catch {
        throw invalidArgument(
          `${given.method} was given a value that is not data`,
        );
      }
      const unwatch = signal && onAbort(signal, () => {
        this.#post({ type: "abort", id });
        // Its room stays taken until the owner has let go of it too.
        reject(abortError(signal));
      });
      this.#bytes += bytes;
      this.#unfinished.set(id, (outcome) => {
        this.#unfinished.delete(id);
        this.#bytes -= bytes;
        unwatch?.();
        if (outcome instanceof MqttError) reject(outcome);
        else resolve(outcome);
      });
    });
  }

  finish(id: number, outcome: Acknowledgement | MqttError): void {
    this.#unfinished.get(id)?.(outcome);
  }

  stop(error: MqttError): void {
    this.#stoppedBy = error;
    for (const finish of this.#unfinished.values()) finish(error);
  }

  #admit(call: Invocation): number {
    const size = call.method === "publish" ? Number(call.payload?.length) : 0;
    const bytes = (size || 0) + CALL_OVERHEAD_BYTES;
    if (this.#bytes === 0 || this.#bytes + bytes <= UNFINISHED_BYTES) {
      return bytes;
    }
    const message = "this port's unfinished calls fill 128 MiB; await some";
    throw new MqttError("queue_full", message);
  }
}
