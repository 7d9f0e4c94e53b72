import { emptyState, h, openDialog } from "./dom.ts";

interface Choice {
  readonly title: string;
  readonly sql: string;
}

/** A dialog of queries to choose from. */
export function pickQuery(
  title: string,
  choices: readonly Choice[],
  onPick: (sql: string) => void,
): void {
  const items = choices.map(({ title, sql }) => {
    const onclick = (): void => {
      dialog.close();
      onPick(sql);
    };
    return h("button", { onclick }, h("span", {}, title), h("code", {}, sql));
  });
  const dialog = openDialog(
    title,
    items.length > 0
      ? h("div", "choices", ...items)
      : emptyState("Nothing yet", "The queries that you run are kept here."),
  );
}
