import { open } from "../../mod.ts";
import { runScript } from "../support/sql_script.ts";

const folder = new URL(".", import.meta.url);
const scripts = [...Deno.readDirSync(folder)].map(({ name }) => name)
  .filter((name) => name.endsWith(".msql")).sort();

for (const name of scripts) {
  const text = Deno.readTextFileSync(new URL(name, folder));

  Deno.test(`${name} in memory`, async () => {
    await using db = await open();
    await runScript(db, name, text);
  });

  Deno.test(`${name} on a file`, async () => {
    const scratch = await Deno.makeTempDir();
    try {
      await using db = await open(`${scratch}/test.db`);
      await runScript(db, name, text);
    } finally {
      await Deno.remove(scratch, { recursive: true });
    }
  });
}
