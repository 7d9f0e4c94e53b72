import type { Command } from "commander";
import {
  dbOption,
  examples,
  formatOption,
  mapOption,
  urlOption,
} from "./options.ts";
import type { ShellFlags } from "./shell/run.ts";

export function addShellCommand(program: Command): void {
  program.command("shell")
    .description("type statements, with history and completion")
    .addOption(dbOption())
    .addOption(mapOption().conflicts("url"))
    .addOption(urlOption())
    .addOption(formatOption())
    .addHelpText(
      "after",
      examples(
        "msql shell --db fleet.db",
        "msql shell --url http://127.0.0.1:8080",
        "msql shell --format csv < queries.sql",
      ),
    )
    .action(async (flags: ShellFlags) => {
      const { runShell } = await import("./shell/run.ts");
      await runShell(flags);
    });
}
