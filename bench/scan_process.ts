// Reads every column of every row, and prints the process's peak resident bytes.
import { open } from "../mod.ts";

await using db = await open(Deno.args[0], { cacheBytes: 32e6 });
await db.query(`SELECT state, max(vid), max(t), avg(lon), avg(lat), avg(speed)
  FROM position GROUP BY state`);
// Not getrusage, whose peak includes the parent's from before the exec.
const peak = /VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"));
console.log(String(Number(peak![1]) * 1024));
