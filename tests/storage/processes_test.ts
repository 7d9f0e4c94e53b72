import { fileURLToPath } from "node:url";
import { assert } from "../support/assert.ts";
import { waitFor } from "../support/wait.ts";
import { openDenoKv } from "../../src/platform/deno_kv.ts";
import { Store } from "../../src/storage/store.ts";
import { create, read } from "./support.ts";

const WRITER = fileURLToPath(import.meta.resolve("./writer_process.ts"));

Deno.test("real processes share a file, and one that is killed loses nothing", async () => {
  const folder = await Deno.makeTempDir();
  const path = `${folder}/shared.db`;
  const store = await Store.open(await openDenoKv(path));
  const table = await create(store, "t", { writer: "i32", n: "i32" });
  const children = [400, 400, Infinity].map((count, writer) =>
    new Deno.Command(Deno.execPath(), {
      args: [
        "run",
        `--allow-read=${path}`,
        `--allow-write=${path}`,
        "--no-check",
        WRITER,
        path,
        `${writer}`,
        `${count}`,
      ],
      stdout: "piped",
    }).spawn()
  );
  const outputs = Promise.all(children.map((child) => child.output()));
  const countRows = async () => {
    const counts = [0, 0, 0];
    for (const [writer, n] of await read(store, table)) {
      assert.equal(n, counts[writer]++);
    }
    return counts;
  };
  try {
    await waitFor("every writer", async () => {
      return Math.min(...await countRows()) >= 200;
    }).finally(() => children[2].kill("SIGKILL"));
    const [first, second, killed] = await outputs;
    assert.deepEqual([first.code, second.code], [0, 0]);
    const acknowledged = new TextDecoder().decode(killed.stdout).match(/\n/g);
    const counts = await countRows();
    assert.deepEqual(counts.slice(0, 2), [400, 400]);
    assert.ok([0, 1].includes(counts[2] - acknowledged.length));
  } finally {
    await outputs;
    await store.close();
    await Deno.remove(folder, { recursive: true });
  }
});
