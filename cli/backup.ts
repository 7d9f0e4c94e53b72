import type { Command } from "commander";
import type { Contents } from "../src/storage/backup/file.ts";
import { requireFree, toStdout } from "./backup_output.ts";
import { dbLocation, dbOption, examples } from "./options.ts";
import { toFile } from "./whole_file.ts";

interface BackupFlags {
  db?: string;
  out?: string;
  force?: boolean;
  keepDamaged?: boolean;
}

export function addBackupCommand(program: Command): void {
  program.command("backup")
    .description("copy one moment of a database to a file, while writes go on")
    .argument("[file]", 'the backup to write, or "-" for stdout')
    .addOption(dbOption())
    .option("--out <file>", "the same as the argument")
    .option("--force", "replace the file if it exists")
    .option("--keep-damaged", "copy damaged data as it is, and do not stop")
    .addHelpText(
      "after",
      examples(
        "msql backup --db fleet.db fleet.backup",
        "msql backup --db fleet.db - | msql restore --db postgres://host/fleet -",
      ),
    )
    .action(backup);
}

async function backup(
  argument: string | undefined,
  { db, out, force = false, keepDamaged }: BackupFlags,
  command: Command,
): Promise<void> {
  if (!argument === !out) {
    command.error("error: name the file once: as an argument, or by --out");
  }
  const path = (argument || out)!, location = dbLocation(db);
  const { backUp } = await import("../src/storage/backup/backup.ts");
  const { withExistingStore } = await import("./existing_store.ts");
  const onDamage = keepDamaged
    ? (description: string) => console.error("warning: %s", description)
    : undefined;
  const contents = await withExistingStore(location, (kv) => {
    if (path === "-") return toStdout((to) => backUp(kv, to, { onDamage }));
    const confirm = (): void => requireFree(path, location, force);
    confirm();
    const options = { what: "the backup", mode: 0o600, confirm };
    return toFile(path, (to) => backUp(kv, to, { onDamage }), options);
  });
  console.error("backed up %s", describeContents(contents));
}

export function describeContents({ tables, rows, time }: Contents): string {
  const count = (n: number, noun: string): string =>
    `${n} ${noun}${n === 1 ? "" : "s"}`;
  return `${count(tables, "table")} and ${count(rows, "row")}, ` +
    `as of ${new Date(time).toISOString()}`;
}
