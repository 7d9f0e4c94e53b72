import { createHash } from "node:crypto";
import { recordOf, recordWrite } from "../../src/protocol/record.ts";
import { entriesUnder, type KvStore } from "../../src/storage/kv.ts";
import { KEYS } from "../keys.ts";
import type { Intake } from "./intake.ts";
import type { Parcel, Tally } from "./readings.ts";

const KEPT_KEYS = 10_000;
const SHOWN_REJECTS = 10;
const PAGE = 1000;

/** The answer to a post. A repeat has only the counts. */
export interface Outcome {
  readonly stored: number;
  readonly rejected: number;
  readonly rejects?: { line: number; item?: number; reason: string }[];
}

interface Receipt extends Outcome {
  readonly number: number;
  /** Digests of the `Idempotency-Key` with its input, and of the body. */
  readonly key: string;
  readonly body: string;
}

/** Stores posts, and remembers those with a key in a ring, which needs no clock. */
export class Posts {
  /** Oldest first. */
  readonly #receipts = new Map<string, Receipt>();
  readonly #underWay = new Map<string, Promise<unknown>>();
  #next = 0;

  private constructor(private readonly intake: Intake) {}

  static async open(kv: KvStore, intake: Intake): Promise<Posts> {
    const posts = new Posts(intake);
    const receipts = await Array.fromAsync(
      entriesUnder(kv, KEYS.posts, PAGE),
      (entry) => recordOf<Receipt>(entry),
    );
    receipts.sort((a, b) => a.number - b.number);
    for (const receipt of receipts) posts.#remember(receipt);
    posts.#next = (receipts.at(-1)?.number ?? -1) + 1;
    return posts;
  }

  async store(parcel: Parcel): Promise<Outcome> {
    return outcomeOf(await this.intake.store([parcel]));
  }

  /** `undefined` if the key has been used for another body. */
  async storeOnce(
    parcel: Parcel,
    idempotencyKey: string,
    bytes: Uint8Array,
  ): Promise<Outcome | undefined> {
    const key = digestOf(`${parcel.input.id}\n${idempotencyKey}`);
    const body = digestOf(bytes);
    while (this.#underWay.has(key)) await this.#underWay.get(key);
    const earlier = this.#receipts.get(key);
    if (earlier) {
      const { stored, rejected } = earlier;
      return earlier.body === body ? { stored, rejected } : undefined;
    }
    const number = this.#next++;
    const receiptOf = ({ stored, rejected }: Tally): Receipt => (
      { number, key, body, stored, rejected }
    );
    const slot = [...KEYS.posts, number % KEPT_KEYS];
    const storing = this.intake
      .store([parcel], (tally) => recordWrite(slot, receiptOf(tally)))
      .then((tally) => {
        this.#remember(receiptOf(tally));
        return outcomeOf(tally);
      })
      .finally(() => this.#underWay.delete(key));
    this.#underWay.set(key, storing.catch(() => {}));
    return await storing;
  }

  #remember(receipt: Receipt): void {
    this.#receipts.set(receipt.key, receipt);
    if (this.#receipts.size <= KEPT_KEYS) return;
    this.#receipts.delete(this.#receipts.keys().next().value!);
  }
}

function outcomeOf({ stored, rejected, rejects }: Tally): Outcome {
  if (rejected === 0) return { stored, rejected };
  const shown = rejects.slice(0, SHOWN_REJECTS)
    .map(({ line, item, reason }) => ({ line, item, reason }));
  return { stored, rejected, rejects: shown };
}

function digestOf(data: string | Uint8Array): string {
  return createHash("sha256").update(data).digest().toString("base64", 0, 18);
}
