import { request } from "./api.ts";
import { button, fill, h, openDialog } from "./dom.ts";
import { counted, errorNotice, sizeText } from "./wording.ts";

/** Takes a file that is chosen, or dropped anywhere on the page. */
export class Importer {
  readonly element: HTMLElement;
  readonly #outcome = h("p", { role: "status" });

  constructor(private readonly onImported: (table: string) => void) {
    const chooser = h("input", {
      type: "file",
      hidden: true,
      onchange: () => {
        this.#offer([...chooser.files!]);
        chooser.value = "";
      },
    });
    this.element = h(
      "div",
      "drop-zone",
      button("Import a file", () => chooser.click()),
      h("p", "muted", "or drop CSV, JSON or NDJSON here"),
      chooser,
      this.#outcome,
    );
    for (const type of ["dragover", "dragleave", "drop"] as const) {
      addEventListener(type, (event) => this.#drag(event));
    }
  }

  #drag(event: DragEvent): void {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    this.element.classList.toggle("over", event.type === "dragover");
    if (event.type === "drop" && this.element.isConnected) {
      this.#offer([...event.dataTransfer.files]);
    }
  }

  /** Asks about each file in turn. */
  #offer([file, ...others]: File[]): void {
    if (!file) return;
    const name = h("input", {
      value: tableNameFor(file),
      required: true,
      spellcheck: false,
    });
    const failure = h("div");
    const submit = h("button", "primary", "Import");
    const onsubmit = async (event: Event): Promise<void> => {
      event.preventDefault();
      const table = name.value.trim();
      submit.disabled = true;
      submit.textContent = "Importing…";
      try {
        const rows = counted(await upload(file, table), "row");
        this.#outcome.textContent = `Imported ${rows} into ${table}.`;
        dialog.close();
        this.onImported(table);
      } catch (error) {
        fill(dialog.open ? failure : this.#outcome, errorNotice(error));
        submit.disabled = false;
        submit.textContent = "Import";
      }
    };
    const advice = "A new table takes its columns from the file. " +
      "One that exists has the rows added to it.";
    const dialog = openDialog(
      "Import a file",
      h(
        "form",
        { onsubmit },
        h("p", {}, h("code", {}, file.name), ` · ${sizeText(file.size)}`),
        h("label", "field", "Into the table", name),
        h("p", "muted", advice),
        failure,
        submit,
      ),
    );
    dialog.addEventListener("close", () => this.#offer(others));
  }
}

function tableNameFor({ name }: File): string {
  const stem = name.replace(/(\.\w+)?(\.gz)?$/i, "").toLowerCase();
  const words = stem.match(/[\p{L}\p{M}\p{N}]+/gu) ?? ["imported"];
  return words.join("_").replace(/^(?=\p{N})/u, "t_");
}

async function upload(file: File, table: string): Promise<number> {
  const path = `v1/tables/${encodeURIComponent(table)}/rows?create=true`;
  // The endpoint tells the format from the bytes; browsers guess from the name.
  const headers = { "Content-Type": "text/plain" };
  const init = { method: "POST", body: file, headers };
  return (await request<{ inserted: number }>(path, init)).inserted;
}
