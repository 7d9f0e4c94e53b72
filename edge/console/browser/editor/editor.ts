import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
  closeCompletion,
  insertBracket,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { SQLDialect } from "@codemirror/lang-sql";
import { bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { diagnosticCount, setDiagnostics } from "@codemirror/lint";
import { EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { KEYWORDS } from "../../../../src/sql/keywords.ts";
import { TYPES_BY_NAME } from "../../../../src/types/data_type.ts";
import type { Table } from "../api.ts";
import { h } from "../dom.ts";
import { NONCE } from "../settings.ts";
import { completion } from "./completion.ts";
import { tokensOf } from "./statements.ts";

interface Actions {
  run(): void;
  /** Whether there was something to cancel. */
  cancel(): boolean;
}

const MSQL = SQLDialect.define({
  keywords: KEYWORDS.join(" ").toLowerCase(),
  types: [...TYPES_BY_NAME.keys()].join(" "),
  identifierQuotes: '"`',
});

/** The SQL editor. Tab leaves it, unless a completion is on offer. */
export class Editor {
  readonly element = h("div", "editor");
  readonly #view: EditorView;
  #tables: readonly Table[] = [];

  constructor(label: string, actions: Actions) {
    const run = (): boolean => {
      closeCompletion(this.#view);
      actions.run();
      return true;
    };
    this.#view = new EditorView({
      parent: this.element,
      root: document,
      extensions: [
        EditorView.cspNonce.of(NONCE),
        EditorView.contentAttributes.of({ "aria-label": label }),
        EditorView.lineWrapping,
        EditorView.domEventHandlers({
          beforeinput: typeOverSelection,
          // A file that is dropped here is for the importer.
          drop: ({ dataTransfer }) => Boolean(dataTransfer?.files.length),
        }),
        MSQL.language,
        syntaxHighlighting(classHighlighter),
        lineNumbers(),
        history(),
        bracketMatching(),
        closeBrackets(),
        placeholder("Write a query, or start from an example"),
        autocompletion({ override: [completion(() => this.#tables)] }),
        keymap.of([
          { key: "Mod-Enter", run },
          { key: "Ctrl-Enter", run },
          { key: "Escape", run: actions.cancel },
          { key: "Tab", run: acceptCompletion },
          ...closeBracketsKeymap,
          ...defaultKeymap,
          ...historyKeymap,
        ]),
      ],
    });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  set text(sql: string) {
    const { state } = this.#view;
    const insert = state.toText(sql);
    this.#view.dispatch({
      changes: { from: 0, to: state.doc.length, insert },
      selection: { anchor: insert.length },
    });
    this.clearMarks();
  }

  focus(): void {
    this.#view.focus();
  }

  setTables(tables: readonly Table[]): void {
    this.#tables = tables;
  }

  /** Underlines the token at a place, whose column counts code points. */
  mark(line: number, column: number, message: string): void {
    const { state } = this.#view;
    const at = state.doc.line(Math.min(line, state.doc.lines));
    const from = at.from + [...at.text].slice(0, column - 1).join("").length;
    const [token] = tokensOf(state.sliceDoc(from, at.to)).take(1);
    const to = token ? from + token.end : at.to;
    this.#view.dispatch(
      setDiagnostics(state, [{ from, to, message, severity: "error" }]),
      { effects: EditorView.scrollIntoView(from) },
    );
  }

  clearMarks(): void {
    const { state } = this.#view;
    if (diagnosticCount(state)) this.#view.dispatch(setDiagnostics(state, []));
  }
}

/** Left to itself, Chromium would add inline styles, which the policy forbids. */
function typeOverSelection(event: InputEvent, view: EditorView): boolean {
  const { inputType, data } = event;
  const selected = getSelection()!;
  if (inputType !== "insertText" || !data || selected.isCollapsed) return false;
  // The editor hears of a new selection a moment late.
  if (view.state.selection.main.empty) {
    const anchor = view.posAtDOM(selected.anchorNode!, selected.anchorOffset);
    const head = view.posAtDOM(selected.focusNode!, selected.focusOffset);
    view.dispatch({ selection: { anchor, head } });
  }
  const { state } = view;
  view.dispatch(
    insertBracket(state, data) ??
      state.update(state.replaceSelection(data), { userEvent: "input.type" }),
  );
  return true;
}
