import process from "node:process";
import { createInterface } from "node:readline";
import { PassThrough } from "node:stream";
import type { Completion } from "./completer.ts";
import { searchHistory } from "./history_search.ts";
import type { Keyboard } from "./keyboard.ts";

export interface LineRequest {
  readonly prompt: string;
  /** The newest comes last. */
  readonly history: readonly string[];
  complete(before: string, after: string): Promise<Completion>;
}

/** A line, or that Ctrl-C has dropped it, or that the input is over. */
export type LineOutcome = { line: string } | "interrupted" | "ended";

/**
 * Reads one line. Readline gets the strokes one by one and no sooner than it
 * prompts, so that each statement of a paste shows above its own result.
 */
export async function readLine(
  keyboard: Keyboard,
  request: LineRequest,
): Promise<LineOutcome> {
  let outcome: LineOutcome | undefined;
  let completion: Completion = { word: "", matches: [] };
  const editor = createInterface({
    input: new PassThrough(),
    output: process.stderr,
    terminal: true,
    prompt: request.prompt,
    history: request.history.toReversed(),
    historySize: request.history.length + 1,
    completer: () => [completion.matches, completion.word],
  });
  editor.on("line", (line) => outcome ??= { line });
  editor.on("close", () => outcome ??= "ended");
  const press = (name: string): void => editor.write(null, { name });

  editor.prompt();
  while (!outcome) {
    let stroke = await keyboard.next();
    if (stroke?.key?.ctrl && stroke.key.name === "r") {
      stroke = await searchHistory(editor, keyboard, request.history);
    }
    const { text, key } = stroke ?? {};
    if (text === undefined) outcome = "ended";
    else if (key?.ctrl && key.name === "c") {
      outcome = "interrupted";
      press("end");
      editor.write("^C");
      press("return");
    } else if (key?.name === "return" || key?.name === "enter") press("return");
    else if (key?.name !== "tab") editor.write(text, key!);
    else if (keyboard.hasMore) editor.write(text);
    else {
      const { line, cursor } = editor;
      const [before, after] = [line.slice(0, cursor), line.slice(cursor)];
      completion = await request.complete(before, after);
      press("tab");
      // Readline would list the matches only at a second Tab.
      if (editor.line === line && completion.matches.length > 1) press("tab");
    }
  }
  editor.close();
  return outcome;
}
