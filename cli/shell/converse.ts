import { complain, paint } from "../messages.ts";
import { catalogOf } from "./catalog.ts";
import type { Completion } from "./completer.ts";
import { History, historyPath } from "./history.ts";
import { Keyboard } from "./keyboard.ts";
import { readLine } from "./line_editor.ts";
import type { Shell } from "./shell.ts";
import { Splitter } from "./splitter.ts";

const COMPLETION_TIMEOUT_MS = 3000;

/** Prompts and runs, until the user leaves. */
export async function converse(shell: Shell): Promise<void> {
  const history = new History(historyPath());
  using keyboard = new Keyboard();
  while (!shell.hasQuit) {
    const isOver = await takeEntry(shell, keyboard, history);
    if (isOver) return console.error();
  }
}

/** Runs lines until no statement is left open. Says if the input is over. */
async function takeEntry(
  shell: Shell,
  keyboard: Keyboard,
  history: History,
): Promise<boolean> {
  const splitter = new Splitter();
  const lines: string[] = [];
  do {
    const outcome = await readLine(keyboard, {
      prompt: paint("bold", splitter.isIdle ? "msql> " : " ...> "),
      history: history.entries,
      complete: (before, after) =>
        keyboard.during((signal) =>
          completeOn(shell, splitter.pending + before, after, signal)
        ),
    });
    if (typeof outcome === "string") {
      history.add(lines.join("\n"));
      return outcome === "ended";
    }
    lines.push(outcome.line);
    let inputs;
    try {
      inputs = splitter.feed(`${outcome.line}\n`);
    } catch (error) {
      complain(error);
      return false;
    }
    // Before it runs, so that a crash cannot lose it.
    if (splitter.isIdle) history.add(lines.join("\n"));
    const isCancelled = await keyboard.during(async (signal) => {
      for (const input of inputs) {
        if (shell.hasQuit || signal.aborted) break;
        await shell.run(input, signal);
      }
      return signal.aborted;
    });
    if (isCancelled) break;
  } while (!splitter.isIdle && !shell.hasQuit);
  return false;
}

async function completeOn(
  { db }: Shell,
  before: string,
  after: string,
  signal: AbortSignal,
): Promise<Completion> {
  const { complete } = await import("./completer.ts");
  const timeout = AbortSignal.timeout(COMPLETION_TIMEOUT_MS);
  const catalog = catalogOf(db, AbortSignal.any([signal, timeout]));
  // Keywords and functions need no database.
  const tables = () => catalog.tables().catch(() => []);
  return await complete(before, after, { ...catalog, tables });
}
