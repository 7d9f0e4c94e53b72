import project from "../../deno.json" with { type: "json" };
import type { OutputFormat } from "../../src/formats/render.ts";
import { connect, type ConnectionFlags } from "../connect.ts";
import { note, noteMissingFile } from "../messages.ts";
import { isDbNamed } from "../options.ts";
import { catalogOf } from "./catalog.ts";
import { inputsOf } from "./piped_input.ts";
import { Shell } from "./shell.ts";

export interface ShellFlags extends ConnectionFlags {
  format: OutputFormat;
}

export async function runShell(flags: ShellFlags): Promise<void> {
  await using db = await connect(flags);
  // A wrong address or token shows now, and not after the first statement.
  if (flags.url !== undefined) await catalogOf(db).tables();
  const isInteractive = Deno.stdin.isTerminal() && Deno.stderr.isTerminal();
  const shell = new Shell(db, flags.format, isInteractive);
  if (!isInteractive) return await runPiped(shell, flags);
  note(`msql ${project.version}. End a statement with ";", or type .help.`);
  if (db.missingFile) noteMissingFile(db.missingFile);
  const { converse } = await import("./converse.ts");
  await converse(shell);
}

async function runPiped(shell: Shell, flags: ShellFlags): Promise<void> {
  for await (const input of inputsOf(Deno.stdin.readable)) {
    if (!await shell.run(input)) Deno.exitCode = 1;
    if (shell.hasQuit) break;
  }
  const { missingFile } = shell.db;
  if (missingFile && isDbNamed(flags.db)) noteMissingFile(missingFile);
}
