import type { Command } from "commander";
import { dbLocation, dbOption, examples } from "./options.ts";

export function addCheckCommand(program: Command): void {
  program.command("check")
    .description("read and verify a whole database, while writes go on")
    .addOption(dbOption())
    .addHelpText("after", examples("msql check --db fleet.db"))
    .action(async ({ db }: { db?: string }) => {
      const { runCheck } = await import("./run_check.ts");
      await runCheck(dbLocation(db));
    });
}
