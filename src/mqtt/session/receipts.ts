import { MAX_UINT16 } from "../checks.ts";
import { encode } from "../packets/encode.ts";
import { protocolError, Reason } from "../packets/reason_codes.ts";
import { Queue } from "../queue.ts";

/**
 * The acknowledgements owed on one connection. They go out in the order the
 * messages came (§4.6), and die with the connection: on a later one the same
 * identifier may mean another message.
 */
export class Receipts {
  readonly #owed = new Queue<{ readonly id: number; released: boolean }>();
  readonly #onRelease: () => void;

  constructor(onRelease: () => void) {
    this.#onRelease = onRelease;
  }

  /** Notes a message, and returns the way to let its acknowledgement go. */
  owe(id: number): () => void {
    // Not our Receive Maximum: some brokers ignore that, and are still of use.
    if (this.#owed.length === MAX_UINT16) {
      throw protocolError(
        "more unacknowledged messages than there are identifiers",
        Reason.receiveMaximumExceeded,
      );
    }
    const receipt = { id, released: false };
    this.#owed.push(receipt);
    return () => {
      receipt.released = true;
      this.#onRelease();
    };
  }

  nextPacket(): Uint8Array | undefined {
    if (!this.#owed.first?.released) return undefined;
    const messageId = this.#owed.shift()!.id;
    return encode({ cmd: "puback", messageId, reasonCode: Reason.normal });
  }
}
