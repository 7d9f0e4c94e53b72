// The dot commands.
import { homedir } from "node:os";
import { escapeUnprintable } from "../../src/formats/literal.ts";
import { spellPath } from "../../src/sql/spelling.ts";
import type { OutputFormat } from "../../src/formats/render.ts";
import { MsqlError, quoted } from "../../src/types/error.ts";
import { didYouMean } from "../../src/types/suggest.ts";
import type { Connection } from "../connection.ts";
import { formatOption } from "../options.ts";
import { print } from "../output.ts";
import { catalogOf } from "./catalog.ts";

/** What a command can do with the shell. */
export interface Controls {
  readonly db: Connection;
  format: OutputFormat;
  maxRows: number;
  isTimed: boolean;
  hasQuit: boolean;
  /** Prints all of a query's rows, and nothing else. */
  show(sql: string, signal?: AbortSignal): Promise<void>;
  read(path: string, signal?: AbortSignal): Promise<void>;
}

interface DotCommand {
  /** How its argument is shown. */
  readonly takes?: string;
  readonly accepts?: RegExp;
  readonly does: string;
  run(shell: Controls, argument: string, signal?: AbortSignal): unknown;
}

export const FORMATS = formatOption().argChoices!;

const COMMANDS = new Map<string, DotCommand>(Object.entries(
  {
    help: { does: "show this", run: () => print(help()) },
    tables: {
      does: "list the tables and views",
      run: (shell, _, signal) => shell.show("DESCRIBE DATABASE", signal),
    },
    schema: {
      takes: "[TABLE]",
      accepts: /^[^;]*$/,
      does: "show the columns of one table, or of all",
      run: showSchema,
    },
    format: {
      takes: FORMATS.join("|"),
      accepts: new RegExp(`^(${FORMATS.join("|")})$`),
      does: "choose how results are printed",
      run: (shell, name) => shell.format = name as OutputFormat,
    },
    maxrows: {
      takes: "N",
      accepts: /^\d+$/,
      does: "show the first N rows of a table; 0 shows all",
      run: (shell, count) => shell.maxRows = Number(count) || Infinity,
    },
    timer: {
      takes: "on|off",
      accepts: /^(on|off)$/,
      does: "show how long each statement takes",
      run: (shell, state) => shell.isTimed = state === "on",
    },
    read: {
      takes: "FILE",
      accepts: /./,
      does: "run a file, up to its first failure",
      run: (shell, path, signal) => shell.read(pathOf(path), signal),
    },
    quit: {
      does: "leave, as Ctrl-D does",
      run: (shell) => shell.hasQuit = true,
    },
  } satisfies Record<string, DotCommand>,
));

export const COMMAND_NAMES = [...COMMANDS.keys()];

export async function runCommand(
  shell: Controls,
  text: string,
  signal?: AbortSignal,
): Promise<void> {
  const [, typed = "", rest = ""] = /^\.?([^\s;]*)(.*?);?$/s.exec(text)!;
  const name = typed.toLowerCase().replace(/^exit$/, "quit");
  const command = COMMANDS.get(name);
  if (!command) {
    const reason = `unknown command ${quoted(`.${typed}`)}`;
    const hint = didYouMean(`.${typed}`, COMMAND_NAMES.map((n) => `.${n}`));
    throw new MsqlError("invalid_argument", reason, {
      hint: hint ?? ".help lists the commands",
    });
  }
  const { takes = "no argument", accepts = /^$/ } = command;
  if (!accepts.test(rest.trim())) {
    throw new MsqlError("invalid_argument", `.${name} takes ${takes}`);
  }
  await command.run(shell, rest.trim(), signal);
}

function help(): string {
  const lines = [...COMMANDS].map(([name, { takes = "", does }]) => {
    const usage = `.${name} ${takes}`;
    const gap = usage.length < 18 ? "" : `\n${" ".repeat(18)}`;
    return `${usage.padEnd(18)}${gap}${does}\n`;
  });
  return `${lines.join("")}
A statement ends with a semicolon. Tab completes, Up recalls, Ctrl-R searches
the history, and Ctrl-C cancels the statement or drops the line.
`;
}

async function showSchema(
  shell: Controls,
  table: string,
  signal?: AbortSignal,
): Promise<void> {
  if (table !== "") return await shell.show(`DESCRIBE TABLE ${table}`, signal);
  for (const path of await catalogOf(shell.db, signal).tables()) {
    print(`${escapeUnprintable(spellPath(path))}\n`);
    await shell.show(`DESCRIBE TABLE ${spellPath(path)}`, signal);
  }
}

function pathOf(argument: string): string {
  return argument.replace(/^(['"])(.*)\1$/, "$2")
    .replace(/^~(?=\/)/, () => homedir());
}
