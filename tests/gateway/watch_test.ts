import { Watch } from "../../gateway/inputs/watch.ts";
import { waitFor } from "../support/wait.ts";
import { tempFolder } from "./support.ts";

const NEVER_MS = 3_600_000;

/** Each change must be heard of, since the timeout never comes. */
async function hears(folder, name, changes) {
  using watch = new Watch(folder.path(name));
  const stop = new AbortController();
  await watch.wait(stop.signal, 0); // Its folder may be missing as yet.
  let text, seen;
  const reading = (async () => {
    await waitFor("a change", () => text);
    while (!stop.signal.aborted) {
      seen = await Deno.readTextFile(folder.path(name)).catch(() => "");
      await watch.wait(stop.signal, NEVER_MS);
    }
  })();
  for (const [i, change] of changes.entries()) {
    change(text = `change ${i}`);
    await waitFor(text, () => seen?.endsWith(text));
  }
  stop.abort();
  await reading;
}

Deno.test("a write is heard of through a link", async () => {
  using folder = tempFolder();
  using other = tempFolder();
  Deno.symlinkSync(other.path("target"), folder.path("in"));
  const append = (text) => other.append("target", text);
  await hears(folder, "in", [append, append, append]);
});

Deno.test("a write is heard of in a late folder, and in each new file", async () => {
  using folder = tempFolder();
  const append = (text) => folder.append("late/in", text);
  const after = (step) => (text) => (step(), append(text));
  await hears(folder, "late/in", [
    after(() => Deno.mkdirSync(folder.path("late"))),
    append,
    after(() => folder.rename("late/in", "late/in.1")),
    append,
    after(() => Deno.removeSync(folder.path("late/in"))),
    append,
    append,
  ]);
});
