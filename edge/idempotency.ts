// Remembers the answer to a request with an `Idempotency-Key`, in its own commit.
import { createHash } from "node:crypto";
import { deflateSync, inflateSync } from "node:zlib";
import type { Source } from "../src/formats/reading/source.ts";
import type { ImportReport } from "../src/statements/importing/report.ts";
import { type Key, KV_LIMITS, type KvStore } from "../src/storage/kv.ts";
import { seal, unseal } from "../src/storage/record.ts";
import type { Transaction } from "../src/storage/transaction.ts";
import { Problem } from "./problem.ts";

const KEPT_MS = 24 * 3600_000;
/** More than one, so that clearing outruns adding. */
const CLEARED_AT_ONCE = 32;

const RECEIPTS: Key = ["edge", "receipt"];
/** The same receipts, oldest first. */
const BY_AGE: Key = ["edge", "receipt age"];

interface Receipt {
  /** A digest of the options and the files. */
  readonly request: string;
  readonly answer: ImportReport;
}

export class Idempotency {
  private constructor(
    private readonly kv: KvStore,
    private readonly id: string,
    private readonly request: string,
  ) {}

  /** A key holds for one table. */
  static async of(
    kv: KvStore,
    key: string,
    table: string,
    options: object,
    sources: readonly Source[],
  ): Promise<Idempotency> {
    const name = table.toLowerCase().replace(/^main\./, "");
    const id = createHash("sha256").update(JSON.stringify([name, key]));
    const request = createHash("sha256")
      .update(JSON.stringify(Object.entries(options).sort()));
    for (const source of sources) {
      request.update(`\n${source.size}\n`);
      for await (const chunk of source.read()) request.update(chunk);
    }
    return new Idempotency(kv, id.digest("base64"), request.digest("base64"));
  }

  /** The first answer under this key, if there has been one. */
  async earlierAnswer(): Promise<ImportReport | undefined> {
    const [entry] = await this.kv.getMany([[...RECEIPTS, this.id]]);
    if (!entry) return undefined;
    const json = inflateSync(unseal(entry.value, "an idempotency receipt"));
    const { request, answer }: Receipt = JSON.parse(json.toString());
    if (request === this.request) return answer;
    const reason =
      "this Idempotency-Key was used for another body or other options";
    throw new Problem(422, "invalid_argument", reason, {
      hint: "use a new key",
    });
  }

  /** The commit fails if another request has taken the key meanwhile. */
  record(transaction: Transaction, report: ImportReport): void {
    const key = [...RECEIPTS, this.id];
    transaction.check(key, null);
    transaction.set(key, this.#sealed(report));
    transaction.set([...BY_AGE, Date.now(), this.id], seal(new Uint8Array()));
  }

  /** Forgets a few of the keys that are past their time. */
  async clearOld(): Promise<void> {
    const oldest = await this.kv.range(BY_AGE, { limit: CLEARED_AT_ONCE });
    const old = oldest.filter(({ key }) =>
      Number(key.at(-2)) < Date.now() - KEPT_MS
    );
    if (old.length === 0) return;
    const keys = old.flatMap(({ key }) => [key, [...RECEIPTS, key.at(-1)!]]);
    // Whoever clears these also clears the first, so one check covers them.
    const { key, version } = old[0]!;
    await this.kv.commit(
      [{ key, version }],
      keys.map((key) => ({ key, value: null })),
    );
  }

  /** An answer that is too long for one value keeps its counts, and loses its lists. */
  #sealed(answer: ImportReport): Uint8Array {
    const receipt: Receipt = { request: this.request, answer };
    const bytes = seal(deflateSync(JSON.stringify(receipt)));
    if (bytes.length <= KV_LIMITS.valueBytes) return bytes;
    return this.#sealed(
      answer.rejects?.length
        ? { ...answer, rejects: [] }
        : { ...answer, columns: [], files: [], notes: [] },
    );
  }
}
