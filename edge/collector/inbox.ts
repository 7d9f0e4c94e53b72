import { Budget } from "../../src/engine/budget.ts";
import type { Log } from "../../src/platform/log.ts";
import { isStoreFault, reasonOf } from "../../src/platform/retry.ts";
import { readRecord, recordWrite } from "../../src/protocol/record.ts";
import { decodeReport } from "../../src/protocol/report.ts";
import { parseReportTopic } from "../../src/protocol/topics.ts";
import { Session } from "../../src/statements/session.ts";
import { RecordWriter } from "../../src/statements/writing/record_writer.ts";
import type { Key } from "../../src/storage/kv.ts";
import type { TableDefinition } from "../../src/storage/schema.ts";
import type { Store } from "../../src/storage/store.ts";
import type { Transaction } from "../../src/storage/transaction.ts";
import { MsqlError } from "../../src/types/error.ts";
import { addFleetRows, fleetTable } from "./fleet_table.ts";
import { hasSeen, type Seen, withSeq } from "./seen.ts";

/** A message from a report topic, however it came here. */
export interface Delivery {
  readonly topic: string;
  readonly payload: Uint8Array;
}

export interface InboxContext {
  readonly store: Store;
  readonly log: Log;
  readonly prefix: string;
}

// Every commit checks and rewrites this key, so that of two collectors that
// both found a report new, only one can store it.
const TURN: Key = ["collector", "turn"];

const SET_ASIDE: TableDefinition = {
  namespace: "collector",
  name: "set_aside",
  columns: [
    { name: "received", type: "ts", nullable: false },
    { name: "topic", type: "str", nullable: false },
    { name: "reason", type: "str", nullable: false },
    { name: "payload", type: "bstr", nullable: false },
  ],
};

/**
 * Stores each delivery's rows unless they are already there, or else sets it
 * aside. It throws only when the store fails, and is then safe to call again.
 */
export async function receive(
  context: InboxContext,
  deliveries: readonly Delivery[],
): Promise<void> {
  try {
    await commit(context, async (write) => {
      for (const delivery of deliveries) await write.report(delivery);
    });
  } catch (error) {
    if (isStoreFault(error)) throw error;
    if (deliveries.length > 1) {
      for (const delivery of deliveries) await receive(context, [delivery]);
      return;
    }
    const [delivery] = deliveries as [Delivery];
    const reason = reasonOf(error);
    await commit(context, (write) => write.aside(delivery, reason));
    context.log("warn", "set a report aside", {
      topic: delivery.topic,
      reason,
      table: `${SET_ASIDE.namespace}.${SET_ASIDE.name}`,
    });
  }
}

async function commit(
  context: InboxContext,
  fill: (write: Write) => Promise<void>,
): Promise<void> {
  const { store, log } = context;
  while (true) {
    const [turn] = await store.kv.getMany([TURN]);
    const session = new Session(store, new Budget({ timeMs: Infinity }));
    await session.currentCatalog();
    const transaction = store.begin();
    try {
      const write = new Write(context, session, transaction);
      await fill(write);
      if (write.isEmpty) return;
      transaction.check(TURN, turn?.version ?? null);
      transaction.set(TURN, new Uint8Array());
      await write.finish();
      await transaction.commit();
      for (const gap of write.gaps) log("warn", "reports are missing", gap);
      return;
    } catch (error) {
      const lostARace = error instanceof MsqlError &&
        ["conflict", "already_exists", "unknown_table"].includes(error.code);
      if (!lostARace) throw error;
    } finally {
      session.release();
      await transaction.abandon();
    }
  }
}

/** What one commit adds. */
class Write {
  readonly gaps: { topic: string; from: number; to: number }[] = [];
  readonly #writers = new Map<string, RecordWriter>();
  readonly #seen = new Map<string, { key: Key; seen: Seen }>();

  constructor(
    private readonly context: InboxContext,
    private readonly session: Session,
    private readonly transaction: Transaction,
  ) {}

  get isEmpty(): boolean {
    return this.#writers.size === 0;
  }

  async report({ topic, payload }: Delivery): Promise<void> {
    const { store, prefix } = this.context;
    const address = parseReportTopic(prefix, topic);
    if (!address) {
      const reason = "the topic has no valid gateway id and report name";
      throw new MsqlError("invalid_input", reason);
    }
    const report = decodeReport(payload);
    const { stream, seq } = report;
    const key = ["collector", "seen", address.gateway, stream, address.report];
    const id = JSON.stringify(key);
    const seen = this.#seen.get(id)?.seen ??
      await readRecord<Seen>(store.kv, key) ?? [];
    if (hasSeen(seen, seq)) return;

    const writer = await this.#writer(fleetTable(address.report, report));
    addFleetRows(writer, address.gateway, report);
    if (writer.isFull) await writer.flush();
    this.#seen.set(id, { key, seen: withSeq(seen, seq) });
    const expected = (seen.at(-1)?.[1] ?? 0) + 1;
    if (seq > expected) this.gaps.push({ topic, from: expected, to: seq - 1 });
  }

  async aside({ topic, payload }: Delivery, reason: string): Promise<void> {
    const { rows } = await this.#writer(SET_ASIDE);
    const received = new Date();
    rows.add({ received, topic, reason: reason.toWellFormed(), payload });
  }

  async finish(): Promise<void> {
    for (const writer of this.#writers.values()) await writer.finish();
    for (const { key, seen } of this.#seen.values()) {
      this.transaction.set(key, recordWrite(key, seen).value);
    }
  }

  async #writer(definition: TableDefinition): Promise<RecordWriter> {
    const { session, transaction } = this;
    const id = `${definition.namespace}.${definition.name.toLowerCase()}`;
    const stored = session.store.catalog.table(definition);
    const writer = this.#writers.get(id) ?? await RecordWriter.open(
      session,
      transaction,
      stored ?? transaction.createTable(definition),
      { isNew: !stored },
    );
    this.#writers.set(id, writer);
    return writer;
  }
}
