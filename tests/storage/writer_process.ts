// Inserts rows (writer, 0), (writer, 1)... one at a time, printing each once stored.
import { openDenoKv } from "../../src/platform/deno_kv.ts";
import { Store } from "../../src/storage/store.ts";
import { insert } from "./support.ts";

const [path, writer, count] = Deno.args;
const store = await Store.open(await openDenoKv(path));
const [table] = store.catalog.tables;
for (let n = 0; n < Number(count); n++) {
  await insert(store, table, [[Number(writer), n]]);
  console.log(n);
}
await store.close();
