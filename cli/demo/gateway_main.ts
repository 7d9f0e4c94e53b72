// A gateway that cannot outlive the demo: however that ends, stdin ends too.
import { dirname } from "node:path";
import { runGateway } from "../../gateway/run.ts";
import { type Log, logToStderr } from "../../src/platform/log.ts";

const configFile = Deno.args[0]!;
const inputEnded = Promise.withResolvers<void>();
let orphaned = false;

const log: Log = (level, message, fields) => {
  orphaned ||= message === "input ended";
  if (orphaned) inputEnded.resolve();
  else logToStderr(level, message, fields);
};

const code = await runGateway(configFile, { log, until: inputEnded.promise });
if (orphaned) {
  const folder = dirname(configFile);
  await Deno.remove(folder, { recursive: true });
  // The demo's folder is empty only for the last gateway to go.
  await Deno.remove(dirname(folder)).catch(() => {});
}
Deno.exit(code);
