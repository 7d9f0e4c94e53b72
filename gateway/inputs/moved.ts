import { readRecord, recordWrite } from "../../src/protocol/record.ts";
import type { KvStore } from "../../src/storage/kv.ts";
import type { InputConfig } from "../config/inputs.ts";
import { KEYS, keysUnder } from "../keys.ts";
import { OpenFile, type Position } from "./open_file.ts";

/**
 * An input's state is kept under its path. Where the same file now goes by
 * another path, this hands the state on, so that it is not all read again.
 */
export async function adoptMovedFiles(
  kv: KvStore,
  inputs: readonly InputConfig[],
): Promise<void> {
  const storedKeys = await keysUnder(kv, KEYS.inputs);
  const stored = new Set(storedKeys.map((key) => key.at(-1) as string));
  const unclaimed = stored.difference(new Set(inputs.map(({ id }) => id)));
  for (const input of inputs) {
    if (input.kind !== "file" || stored.has(input.id)) continue;
    // The input itself reports a file that it cannot open.
    using file = await OpenFile.open(input.path).catch(() => undefined);
    for (const id of unclaimed) {
      const position = await readRecord<Position>(kv, KEYS.input(id));
      if (!position?.offset || !await file?.holds(position)) continue;
      await kv.commit([], [
        recordWrite(KEYS.input(input.id), position),
        { key: KEYS.input(id), value: null },
      ]);
      unclaimed.delete(id);
      break;
    }
  }
}
