// Builds one map in a fresh process, and prints what that took.
import process from "node:process";
import { buildToFile } from "../cli/map_build.ts";

await buildToFile(Deno.args[0]!, Deno.args[1]!);
// Not getrusage, whose peak includes the parent's from before the exec.
const peak = /VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"));
const { userCPUTime, systemCPUTime } = process.resourceUsage();
console.log(JSON.stringify({
  seconds: performance.now() / 1000,
  cpuSeconds: (userCPUTime + systemCPUTime) / 1e6,
  megabytes: Number(peak![1]) * 1024 / 1e6,
}));
