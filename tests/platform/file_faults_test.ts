import { fileURLToPath } from "node:url";
import { MsqlError, open } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { inFolder } from "../support/stores.ts";

const PAGE_BYTES = 4096;
const ROWS = 500;
const batch = (n) =>
  Array.from({ length: ROWS }, (_, i) => ({ s: `${Math.sin(n * ROWS + i)}` }));
const SUMMARY = "SELECT count(*), min(s), max(s) FROM st.t";

/** Makes a database, and returns its bytes and its answer to `SUMMARY`. */
async function sample(path) {
  const db = await open(path);
  await db.query("CREATE TABLE st.t (s str)");
  for (let n = 0; n < 6; n++) await db.insert("st.t", batch(n));
  const { rows } = await db.query(SUMMARY);
  await db.close();
  return { bytes: await Deno.readFile(path), rows };
}

async function summaryOf(path) {
  await using db = await open(path);
  return (await db.query(SUMMARY)).rows;
}

Deno.test("a file that was cut short is called damaged", () =>
  inFolder(async (folder) => {
    const { bytes } = await sample(`${folder}/whole.db`);
    for (const length of [600, PAGE_BYTES, 5000, bytes.length - PAGE_BYTES]) {
      const path = `${folder}/${length}.db`;
      await Deno.writeFile(path, bytes.subarray(0, length));
      await assert.rejects(summaryOf(path), {
        code: "corrupt_data",
        message: /\.db": it is damaged .*; restore a backup/,
      });
    }
  }));

Deno.test("any page overwritten gives the right answer or a clear error", () =>
  inFolder(async (folder) => {
    const { bytes, rows } = await sample(`${folder}/whole.db`);
    const codes = new Set();
    for (let at = 0; at < bytes.length; at += PAGE_BYTES) {
      const path = `${folder}/${at}.db`;
      await Deno.writeFile(path, bytes.slice().fill(0x5a, at, at + PAGE_BYTES));
      // As a process that was killed leaves it.
      await Deno.writeFile(`${path}-wal`, new Uint8Array());
      const answer = await summaryOf(path).catch((error) => error);
      if (answer instanceof MsqlError) codes.add(answer.code);
      else assert.deepEqual(answer, rows);
    }
    assert.deepEqual([...codes], ["unsupported_format", "corrupt_data"]);
  }));

Deno.test("an entry that damage puts in Deno KV's queue ends no process", () =>
  inFolder(async (folder) => {
    const path = `${folder}/test.db`;
    const { bytes } = await sample(path);
    // The queue's index is page 6. It now counts one cell, a record of NULLs.
    const page = bytes.subarray(5 * PAGE_BYTES);
    page.set([0, 1, 0x0f, 0xf0, 0, 0x0f, 0xf0], 3);
    page.set([4, 4, 0, 0, 0], 0xff0);
    await Deno.writeFile(path, bytes);
    await assert.rejects(open(path), { code: "corrupt_data" });
  }));

function succeeds(program, ...args) {
  try {
    return new Deno.Command(program, { args }).outputSync().success;
  } catch {
    return false;
  }
}

const pathOf = (file) => fileURLToPath(new URL(file, import.meta.url));

/** Runs full_disk_process.ts in `folder` after a shell's `setUp`, and returns what it saw. */
async function fill(folder, [program, ...args], setUp, ...commands) {
  const { stdout, stderr, success } = await new Deno.Command(program, {
    args: [
      ...[...args, "-c", `${setUp} && exec "$@"`, "sh", Deno.execPath()],
      ...["run", "-A", "-q", "--config", pathOf("../../deno.json")],
      ...[pathOf("full_disk_process.ts"), "disk/test.db", ...commands],
    ],
    cwd: folder,
  }).output();
  assert.ok(success, new TextDecoder().decode(stderr));
  const seen = JSON.parse(new TextDecoder().decode(stdout));
  assert.ok(seen.acknowledged > 0);
  assert.equal(seen.rowsWhenFull, seen.acknowledged);
  assert.equal(seen.rowsAtLast, seen.acknowledged + 1);
  return seen;
}

// In a mount namespace of its own, the small disk ends with the process.
const IN_NAMESPACE = ["unshare", "--map-root-user", "--mount", "sh"];
const canMount = await inFolder((folder) =>
  succeeds(...IN_NAMESPACE, "-c", 'mount -t tmpfs tmpfs "$0"', folder)
);

const canLimit = succeeds("prlimit", "--version");

async function fillDisk(folder) {
  const { failure } = await fill(
    folder,
    IN_NAMESPACE,
    "mkdir disk && mount -t tmpfs -o size=2m tmpfs disk && " +
      "head -c 1000000 /dev/zero >disk/ballast",
    "rm disk/ballast",
  );
  assert.match(failure, /^storage_failure: .*the disk is full; make room/);
}

async function reachSizeLimit(folder) {
  const { failure } = await fill(
    folder,
    ["sh"],
    "mkdir disk && trap '' XFSZ",
    "prlimit --pid $PPID --fsize=unlimited:",
    "prlimit --pid $PPID --fsize=1000000:",
  );
  assert.match(failure, /^storage_failure: .*limit on file sizes/);
}

Deno.test(
  "a disk with no room is named, loses no row, and takes more once it has room",
  { ignore: !canMount && !canLimit },
  async () => {
    if (canMount) await inFolder(fillDisk);
    if (canLimit) await inFolder(reachSizeLimit);
  },
);
