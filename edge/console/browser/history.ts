import { Stored } from "./stored.ts";

interface Entry {
  readonly sql: string;
  readonly time: number;
}

const MOST_ENTRIES = 100;
const LONGEST_SQL = 20_000;

/** The queries that were run in this browser, the latest first. */
export class History {
  readonly #stored: Stored;

  constructor(name: string) {
    this.#stored = new Stored("localStorage", `${name} history v1`);
  }

  get entries(): Entry[] {
    return JSON.parse(this.#stored.value ?? "[]");
  }

  add(sql: string): void {
    if (sql.length > LONGEST_SQL) return;
    const others = this.entries.filter((entry) => entry.sql !== sql);
    const entries = [{ sql, time: Date.now() }, ...others];
    this.#stored.value = JSON.stringify(entries.slice(0, MOST_ENTRIES));
  }

  clear(): void {
    this.#stored.value = null;
  }
}
