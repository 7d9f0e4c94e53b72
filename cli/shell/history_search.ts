import type { Interface } from "node:readline";
import type { Keyboard, Stroke } from "./keyboard.ts";

/**
 * Ctrl-R: shows the newest entry that holds what is typed, and an older one at
 * each Ctrl-R. Gives the stroke that ended the search, for the editor to obey.
 */
export async function searchHistory(
  editor: Interface,
  keyboard: Keyboard,
  history: readonly string[],
): Promise<Stroke | undefined> {
  const [prompt, typed] = [editor.getPrompt(), editor.line];
  let wanted = "", skipped = 0;
  while (true) {
    const matches = [...new Set(history.toReversed())].filter((entry) =>
      wanted !== "" && entry.toLowerCase().includes(wanted.toLowerCase())
    );
    skipped = Math.max(0, Math.min(skipped, matches.length - 1));
    const found = matches[skipped];
    const label = found || wanted === "" ? "search" : "no match";
    show(editor, `(${label}: ${wanted}) `, found ?? typed);

    const stroke = await keyboard.next();
    const { name, ctrl } = stroke?.key ?? {};
    if (stroke && !stroke.key) [wanted, skipped] = [wanted + stroke.text, 0];
    else if (name === "backspace") wanted = wanted.replace(/.$/u, "");
    else if (ctrl && name === "r") skipped++;
    else {
      show(editor, prompt, ctrl && name === "g" ? typed : found ?? typed);
      return stroke;
    }
  }
}

function show(editor: Interface, prompt: string, line: string): void {
  editor.setPrompt(prompt);
  Object.assign(editor, { line, cursor: line.length });
  editor.prompt(true);
}
