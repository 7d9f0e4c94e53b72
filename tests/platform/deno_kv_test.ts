import { DatabaseSync } from "node:sqlite";
import { assert } from "../support/assert.ts";
import { openDenoKv } from "../../src/platform/deno_kv.ts";
import { inFolder } from "../support/stores.ts";
import { withKv } from "./support.ts";

const ONE = [{ key: ["a"], value: new Uint8Array([1]) }];

Deno.test("a file keeps its data, and an empty file is a new database", () =>
  inFolder(async (folder) => {
    const path = `${folder}/données #1?.db`;
    await Deno.writeFile(path, new Uint8Array());
    await withKv(path, (kv) => kv.commit([], ONE));
    await withKv(path, async (kv) => {
      assert.deepEqual((await kv.getMany([["a"]]))[0].value, ONE[0].value);
    });
  }));

Deno.test("a Deno.Kv that is passed in stays open", async () => {
  const raw = await Deno.openKv(":memory:");
  await withKv(raw, (kv) => kv.commit([], ONE));
  assert.deepEqual((await raw.get(["a"])).value, ONE[0].value);
  await withKv(raw, async (kv) => {
    await raw.set(["a"], "text");
    await assert.rejects(kv.getMany([["a"]]), { code: "corrupt_data" });
    raw.close();
    await assert.rejects(kv.getMany([["a"]]), { code: "closed" });
  });
});

Deno.test("what is no database is refused by name, and left as it was", () =>
  inFolder(async (folder) => {
    await Deno.writeTextFile(`${folder}/points.csv`, "a,b\n1,2\n");
    const foreign = new DatabaseSync(`${folder}/other.sqlite`);
    foreign.exec("CREATE TABLE notes (text)");
    foreign.close();
    await Deno.writeTextFile(`${folder}/long.csv`, "1,2\n".repeat(5000));
    await Deno.writeTextFile(`${folder}/byte`, "\n");
    for (const name of ["points.csv", "long.csv", "byte", "other.sqlite"]) {
      const before = await Deno.readFile(`${folder}/${name}`);
      await assert.rejects(openDenoKv(`${folder}/${name}`), {
        code: "unsupported_format",
        message: new RegExp(`${name}": it is not an msql database`),
      });
      assert.deepEqual(await Deno.readFile(`${folder}/${name}`), before);
    }
    await assert.rejects(openDenoKv(folder), /it is a folder/);
    await assert.rejects(openDenoKv(`${folder}/no/a.db`), /there is no folder/);
    await assert.rejects(openDenoKv(`${folder}/points.csv/a.db`), /no folder/);
    await assert.rejects(openDenoKv(""), { code: "invalid_argument" });
    await assert.rejects(
      openDenoKv("redis://me:secret@localhost"),
      (error) => !error.message.includes("secret"),
    );
    assert.equal((await Array.fromAsync(Deno.readDir(folder))).length, 4);
  }));

Deno.test("a call past a limit is refused as such", () =>
  withKv(":memory:", async (kv) => {
    const big = [{ key: ["a"], value: new Uint8Array(65_537) }];
    await assert.rejects(kv.commit([], big), { code: "limit_exceeded" });
  }));

Deno.test("two handles on one file count exactly, and never see its lock", () =>
  inFolder(async (folder) => {
    const path = `${folder}/kv.db`;
    const key = ["count"];
    const count = async (kv) => {
      for (let done = 0; done < 100;) {
        const [entry] = await kv.getMany([key]);
        const value = new Uint8Array([(entry?.value[0] ?? 0) + 1]);
        const checks = [{ key, version: entry?.version ?? null }];
        if (await kv.commit(checks, [{ key, value }])) done++;
      }
    };
    await Promise.all([withKv(path, count), withKv(path, count)]);
    await withKv(path, async (kv) => {
      assert.equal((await kv.getMany([key]))[0].value[0], 200);
    });
  }));
