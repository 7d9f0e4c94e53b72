import { type Database, StoredDatabase } from "../../src/database.ts";
import type { Log } from "../../src/platform/log.ts";
import { lastingId } from "../../src/protocol/record.ts";
import { type Delivery, receive } from "./inbox.ts";
import { ID_KEY } from "./state.ts";

/** Where a collector stores messages: a database, or an endpoint in front of one. */
export interface Sink {
  /** Lasts as long as the database, so that two databases each get every report. */
  id(): Promise<string>;
  /** Resolves once they are durable. After a failure it is safe to call again. */
  store(prefix: string, deliveries: readonly Delivery[]): Promise<void>;
}

export function databaseSink(db: Database, log: Log): Sink {
  const { store } = StoredDatabase.of(db);
  return {
    id: () => lastingId(store.kv, ID_KEY),
    store: (prefix, deliveries) => receive({ store, log, prefix }, deliveries),
  };
}
