import { open } from "../../mod.ts";
import { runScript } from "../support/sql_script.ts";
import { testOnEveryStore } from "../support/stores.ts";

const folder = new URL(".", import.meta.url);
const scripts = [...Deno.readDirSync(folder)].map(({ name }) => name)
  .filter((name) => name.endsWith(".msql")).sort();

for (const name of scripts) {
  const text = Deno.readTextFileSync(new URL(name, folder));
  testOnEveryStore(name, async (location) => {
    await using db = await open(location);
    await runScript(db, name, text);
  });
}
