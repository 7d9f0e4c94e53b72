import { Command, CommanderError } from "commander";
import project from "../deno.json" with { type: "json" };
import { examples } from "./options.ts";
import { OutputClosed, print } from "./output.ts";

const COMMANDS: Record<string, () => Promise<(program: Command) => void>> = {
  query: async () => (await import("./query.ts")).addQueryCommand,
  shell: async () => (await import("./shell.ts")).addShellCommand,
  import: async () => (await import("./import.ts")).addImportCommand,
  serve: async () => (await import("./serve.ts")).addServeCommand,
  collect: async () => (await import("./collect.ts")).addCollectCommand,
  fleet: async () => (await import("./fleet.ts")).addFleetCommand,
  map: async () => (await import("./map.ts")).addMapCommand,
  backup: async () => (await import("./backup.ts")).addBackupCommand,
  restore: async () => (await import("./restore.ts")).addRestoreCommand,
  check: async () => (await import("./check.ts")).addCheckCommand,
  demo: async () => (await import("./demo.ts")).addDemoCommand,
};

const program = new Command("msql")
  .description("Typed SQL for telemetry, from the gateway to the edge.")
  .version(project.version)
  .configureOutput({ writeOut: print })
  .showHelpAfterError("(add --help to see the options)")
  .addHelpText(
    "after",
    examples(
      "msql demo",
      "msql import --db fleet.db st.position points.csv",
      "msql shell --db fleet.db",
      `msql query --db fleet.db "SELECT count(*) FROM st.position"`,
      "msql query --help",
    ),
  )
  .exitOverride();

// SQL that opens with a comment would pass for an option.
const args = Deno.args.map((arg) =>
  /^--(\s|[^=]*\n)/.test(arg) ? ` ${arg}` : arg
);

try {
  await addCommands(args[0] ?? "");
  await program.parseAsync(args.length ? args : ["--help"], { from: "user" });
} catch (error) {
  Deno.exitCode = await report(error);
}
// A connection that outlived its grace time must not hold the process.
Deno.exit();

/** Loads the command that is called. Help and suggestions need them all. */
async function addCommands(called: string): Promise<void> {
  const loaders = Object.hasOwn(COMMANDS, called)
    ? [COMMANDS[called]!]
    : Object.values(COMMANDS);
  const adders = await Promise.all(loaders.map((load) => load()));
  for (const add of adders) add(program);
}

/** Tells the user what went wrong, and picks the exit code. */
async function report(error: unknown): Promise<number> {
  if (error instanceof OutputClosed) return 0;
  // Commander has said it already.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const { complain } = await import("./messages.ts");
  complain(error);
  return 1;
}
