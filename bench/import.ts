// Imports a simulated CSV with `msql import` and with sqlite3's `.import`, each
// as a whole process on a new file.
import { fileURLToPath } from "node:url";
import { median, printTable } from "./report.ts";

const MAIN = fileURLToPath(new URL("../cli/main.ts", import.meta.url));
const RUNS = 3;
const STATES = ["driving", "idle", "parked", "charging"];
const SQLITE_TABLE = `CREATE TABLE position
  (vid INTEGER, t TEXT, lon REAL, lat REAL, speed REAL, state TEXT)`;

interface Run {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly peakMb: number;
}

export async function benchImport(folder: string, rows = 1e6): Promise<void> {
  const csv = `${folder}/position.csv`;
  const msql = (
    db: string,
  ) => [
    Deno.execPath(),
    "run",
    "-A",
    MAIN,
    "import",
    "--db",
    db,
    "position",
    csv,
  ];
  const sqlite = (
    db: string,
  ) => [
    "sqlite3",
    db,
    SQLITE_TABLE,
    `.import --csv --skip 1 "${csv}" position`,
  ];
  const table: (string | number)[][] = [];
  const compare = async (runs: number, ...peers: [string, typeof msql][]) => {
    const results = peers.map((): Run[] => []);
    for (let run = 0; run < runs; run++) {
      for (const [i, [, command]] of peers.entries()) {
        const place = await Deno.makeTempDir({ dir: folder });
        results[i]!.push(await measure(command(`${place}/bench.db`)));
        await Deno.remove(place, { recursive: true });
      }
    }
    for (const [i, [name]] of peers.entries()) {
      const facts = ["seconds", "cpuSeconds", "peakMb"] as const;
      table.push([
        name,
        ...facts.map((f) => median(results[i]!.map((r) => r[f]))),
      ]);
    }
  };
  await writeCsv(csv, rows);
  await compare(RUNS, [`msql, ${rows} rows`, msql], [
    `sqlite3, ${rows} rows`,
    sqlite,
  ]);
  await Deno.writeTextFile(csv, "7.5,2024-02-01 00:00:00,1,1,1,idle\n", {
    append: true,
  });
  await compare(1, ["msql, the last row changes a type", msql]);
  await writeCsv(csv, 10 * rows);
  await compare(1, [`msql, ${10 * rows} rows`, msql]);
  printTable(["import", "seconds", "CPU seconds", "peak MB"], table);
}

/** Needs GNU time. */
async function measure(command: string[]): Promise<Run> {
  const args = ["-f", "%e %U %S %M", ...command];
  const { success, stderr } = await new Deno.Command("time", { args }).output();
  const said = new TextDecoder().decode(stderr).trim();
  if (!success) throw new Error(`${command[0]} failed: ${said}`);
  const [seconds, user, system, kib] = said.split("\n").at(-1)!.split(" ").map(
    Number,
  );
  return {
    seconds: seconds!,
    cpuSeconds: user! + system!,
    peakMb: kib! * 1.024e-3,
  };
}

/** A hundred vehicles, each reporting once a second. */
async function writeCsv(path: string, rows: number): Promise<void> {
  await Deno.writeTextFile(path, "vid,t,lon,lat,speed,state\n");
  let seed = 1, text = "", time = "";
  const random = (): number => (seed = seed * 48271 % 2147483647) / 2147483647;
  for (let row = 0; row < rows; row++) {
    if (row % 100 === 0) {
      time = new Date(Date.UTC(2024, 0, 1) + row * 10).toISOString()
        .slice(0, 19).replace("T", " ");
    }
    text += `${row % 100},${time},${(15 + random()).toFixed(6)},` +
      `${(45 + random()).toFixed(6)},${(130 * random()).toFixed(1)},` +
      `${STATES[Math.floor(4 * random())]}\n`;
    if (text.length < 2 ** 20 && row < rows - 1) continue;
    await Deno.writeTextFile(path, text, { append: true });
    text = "";
  }
}
