// Runs `deno test` with the given arguments, and ends with one line of counts.
// With --no-skips, a skipped test fails the run. Named `test.ts`, this file would
// be taken for a test, and run itself without end.
import { join } from "node:path";

const args = Deno.args.filter((arg) => arg !== "--no-skips");
const skipsFail = args.length < Deno.args.length;

const folder = await Deno.makeTempDir({ prefix: "msql-test-" });
const reportPath = join(folder, "report.xml");
const { success } = await new Deno.Command(Deno.execPath(), {
  args: [
    "test",
    "-A",
    "--no-check",
    "--parallel",
    `--junit-path=${reportPath}`,
    ...args,
  ],
}).spawn().status;
const report = await Deno.readTextFile(reportPath).catch(() => "");
await Deno.remove(folder, { recursive: true });

const count = (tag: string): number => report.split(`<${tag}`).length - 1;
const skipped = count("skipped");
const broken = count("failure") + count("error");
const passed = count("testcase") - broken - skipped;
// A file that does not load fails the run without failing any test.
const failed = success ? broken : Math.max(broken, 1);

if (skipsFail && skipped > 0) console.error("error: no test may be skipped");
console.log(`${passed} passed, ${failed} failed, ${skipped} skipped`);
Deno.exit(failed > 0 || (skipsFail && skipped > 0) ? 1 : 0);
