import { Budget } from "../../src/engine/budget.ts";
import type { Log } from "../../src/platform/log.ts";
import { isStoreFault, reasonOf } from "../../src/platform/retry.ts";
import { unzippedSize } from "../../src/protocol/payload.ts";
import { Session } from "../../src/statements/session.ts";
import type { Store } from "../../src/storage/store.ts";
import { MsqlError } from "../../src/types/error.ts";
import { Filing } from "./filing.ts";
import { decodeMessage, type Delivery } from "./message.ts";
import { TURN_KEY } from "./state.ts";

export type { Delivery };

// A commit's messages are all parsed at once, and gzip hides how large they are.
const JSON_PER_COMMIT = 4 * 1024 * 1024;

export interface InboxContext {
  readonly store: Store;
  readonly log: Log;
  readonly prefix: string;
}

/**
 * Stores each delivery unless it is already there, or else sets it aside. It
 * throws only when the store fails, and is then safe to call again.
 */
export async function receive(
  context: InboxContext,
  deliveries: readonly Delivery[],
): Promise<void> {
  let group: Delivery[] = [], bytes = 0;
  for (const delivery of deliveries) {
    group.push(delivery);
    bytes += unzippedSize(delivery.payload);
    if (bytes < JSON_PER_COMMIT) continue;
    await storeOrSetAside(context, group);
    [group, bytes] = [[], 0];
  }
  if (group.length > 0) await storeOrSetAside(context, group);
}

async function storeOrSetAside(
  context: InboxContext,
  deliveries: readonly Delivery[],
): Promise<void> {
  try {
    const messages = deliveries.map((d) => decodeMessage(context.prefix, d));
    await commit(context, (filing) => filing.add(messages));
  } catch (error) {
    if (isStoreFault(error)) throw error;
    if (deliveries.length > 1) {
      const half = deliveries.length >> 1;
      await storeOrSetAside(context, deliveries.slice(0, half));
      return await storeOrSetAside(context, deliveries.slice(half));
    }
    const [delivery] = deliveries as [Delivery], reason = reasonOf(error);
    await commit(context, (filing) => filing.setAside(delivery, reason));
    context.log("warn", "set a message aside", {
      topic: delivery.topic,
      reason,
      table: "collector.set_aside",
    });
  }
}

async function commit(
  { store, log }: InboxContext,
  fill: (filing: Filing) => Promise<void>,
): Promise<void> {
  while (true) {
    const session = new Session(store, new Budget({ timeMs: Infinity }));
    const [[turn]] = await Promise.all([
      store.kv.getMany([TURN_KEY]),
      session.currentCatalog(),
    ]);
    const transaction = store.begin();
    try {
      const filing = new Filing(session, transaction);
      await fill(filing);
      if (!await filing.finish()) return;
      transaction.check(TURN_KEY, turn?.version ?? null);
      transaction.set(TURN_KEY, new Uint8Array());
      await transaction.commit();
      for (const gap of filing.gaps) log("warn", "reports are missing", gap);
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
