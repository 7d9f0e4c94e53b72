import {
  appendFileSync,
  existsSync,
  readFileSync,
  renameSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { note } from "../messages.ts";

// After it, each line is an entry as a JSON string.
const HEADER = "msql history 1\n";
const MOST_ENTRIES = 1000;
const LONGEST_ENTRY = 64 * 1024;
const PRIVATE = { mode: 0o600 };

/** `$MSQL_HISTORY`, where empty means no file, else one in the home folder. */
export function historyPath(): string {
  return Deno.env.get("MSQL_HISTORY") ?? join(homedir(), ".msql_history");
}

/** What was typed, in this run and before. Shells may share the file. */
export class History {
  /** The newest comes last. */
  entries: string[] = [];

  constructor(private path: string) {
    this.#withFile(() => this.#load());
  }

  add(entry: string): void {
    if (entry.trim() === "" || entry.length > LONGEST_ENTRY) return;
    if (entry === this.entries.at(-1)) return;
    this.entries = [...this.entries, entry].slice(-MOST_ENTRIES);
    this.#withFile(() => {
      const isNew = !statSync(this.path, { throwIfNoEntry: false })?.size;
      appendFileSync(this.path, (isNew ? HEADER : "") + lineOf(entry), PRIVATE);
    });
  }

  #load(): void {
    const text = existsSync(this.path) ? readFileSync(this.path, "utf8") : "";
    if (text !== "" && !text.startsWith(HEADER)) {
      throw new Error("it is not a history file of this version");
    }
    const all = text.slice(HEADER.length).split("\n").flatMap(entriesOf);
    this.entries = all.slice(-MOST_ENTRIES);
    // Seldom, since it may lose what another shell adds at that moment.
    if (all.length < 2 * MOST_ENTRIES) return;
    const draft = `${this.path}.${Deno.pid}`;
    writeFileSync(draft, HEADER + this.entries.map(lineOf).join(""), PRIVATE);
    renameSync(draft, this.path);
  }

  // The shell is of use without its file.
  #withFile(use: () => void): void {
    try {
      if (this.path !== "") use();
    } catch (error) {
      const name = JSON.stringify(this.path);
      note(`note: history is not kept in ${name}: ${(error as Error).message}`);
      this.path = "";
    }
  }
}

function lineOf(entry: string): string {
  return `${JSON.stringify(entry)}\n`;
}

function entriesOf(line: string): string[] {
  try {
    return line.startsWith('"') ? [JSON.parse(line)] : [];
  } catch {
    return []; // A crash has cut it short.
  }
}
