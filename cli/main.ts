import { Command, CommanderError } from "commander";
import project from "../deno.json" with { type: "json" };
import { MsqlError } from "../src/types/error.ts";
import { addBackupCommand } from "./backup.ts";
import { addCheckCommand } from "./check.ts";
import { addCollectCommand } from "./collect.ts";
import { addDemoCommand } from "./demo.ts";
import { addFleetCommand } from "./fleet.ts";
import { addMapCommand } from "./map.ts";
import { addQueryCommand } from "./query.ts";
import { addRestoreCommand } from "./restore.ts";
import { addServeCommand } from "./serve.ts";
import { OutputClosed } from "./output.ts";

const program = new Command("msql")
  .description("Typed SQL for telemetry, from the gateway to the edge.")
  .version(project.version)
  .showHelpAfterError("(add --help to see the options)")
  .exitOverride();
addQueryCommand(program);
addServeCommand(program);
addCollectCommand(program);
addFleetCommand(program);
addMapCommand(program);
addBackupCommand(program);
addRestoreCommand(program);
addCheckCommand(program);
addDemoCommand(program);

// SQL that opens with a comment would pass for an option.
const args = Deno.args.map((arg) =>
  /^--(\s|[^=]*\n)/.test(arg) ? ` ${arg}` : arg
);

try {
  await program.parseAsync(args, { from: "user" });
} catch (error) {
  Deno.exitCode = report(error);
}
// A connection that outlived its grace time must not hold the process.
Deno.exit();

/** Tells the user what went wrong, and picks the exit code. */
function report(error: unknown): number {
  if (error instanceof OutputClosed) return 0;
  // Commander has said it already.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const text = error instanceof MsqlError
    ? error.describe()
    : `error: ${error instanceof Error ? error.message : error}`;
  console.error("%s", text);
  return 1;
}
