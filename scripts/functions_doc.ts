// Writes docs/functions.md from the functions' declarations.
import type { Declaration } from "../src/functions/declaration.ts";
import { FAMILIES, FUNCTIONS } from "../src/functions/registry.ts";
import { TIME_NOTES } from "../src/functions/time/family.ts";
import { condensed, describeSignature } from "../src/functions/usage.ts";

export const MANUAL: URL = new URL("../docs/functions.md", import.meta.url);

const OPENING = `
<!-- Written by \`deno task docs\` from the declarations in src/functions. -->

# Functions and operators`;

const HOW_TO_READ = `
## Reading this page

| In a signature | Meaning |
| --- | --- |
| \`str\\|bstr\` | Either type |
| \`[, i64]\` | An argument that may be left out |
| \`…\` | More arguments like the last |
| \`T\` | Any type, the same in each place |
| \`any\` | Any type, whatever the others are |
| \`Erange\`, \`E\` | Any range type, and the type of its ends |
| \`geometry\`, \`geography\` | Any [spatial type](geometry.md) in the plane, or on the globe |

An argument widens by itself: any integer fits \`i64\`, any number \`f64\`, an
\`epoch\` fits \`ts\`, and a \`symbol\` fits \`str\`. Names ignore case. A NULL
argument makes the result NULL, unless the entry says otherwise. Each example
ends with its rows, as comments.`;

/** What holds for a whole family. */
const INTRODUCTIONS: Readonly<Record<string, string>> = {
  Time: TIME_NOTES,
  Geometry: `
A geography measures in metres, and a geometry in its own units. See
[Geometry](geometry.md).`,
  Aggregates: `
An aggregate makes one value from a group of rows, and passes over rows in which an
argument is NULL. It takes \`DISTINCT\` and \`ORDER BY\` within its parentheses, and
\`FILTER (WHERE …)\` after them. With \`OVER\` it is a window function.`,
  Statistics: "These are [aggregates](#aggregates) too.",
  Windows: `
A window function needs \`OVER (PARTITION BY … ORDER BY … frame)\`, where each part
may be left out. It gives a value for every row.`,
  "Table functions":
    "These give rows, so they stand in `FROM` or after `APPLY`.",
  Maps: `
These [table functions](#table-functions) need a [map](maps.md). They take and give
world points. The examples run on the demo's made-up town.`,
};

/** As GitHub makes it from a heading. A sign has none. */
function anchorOf(heading: string): string {
  return heading.toLowerCase().replace(/[^\w ]/g, "").replaceAll(" ", "-");
}

function headingOf({ name }: Declaration): string {
  return anchorOf(name) ? name : `\`${name}\``;
}

function indexRow(family: string, members: readonly Declaration[]): string {
  const names = members.map(({ name }) =>
    anchorOf(name) ? `[\`${name}\`](#${anchorOf(name)})` : `\`${name}\``
  );
  return `- **[${family}](#${anchorOf(family)}):** ${names.join(", ")}`;
}

/** Links each mention of another function to its entry. */
function linked(text: string, self?: Declaration): string {
  return text.trim().replace(/`([A-Z][A-Z\d_.]+)`(?!\])/g, (code, name) => {
    const other = FUNCTIONS.get(name);
    const isLinked = other && other !== self && anchorOf(other.name);
    return isLinked ? `[${code}](#${anchorOf(other.name)})` : code;
  });
}

function signaturesOf(declaration: Declaration): string[] {
  if (declaration.kind === "conditional") return [declaration.usage];
  const isOperator = "operator" in declaration && declaration.operator;
  const columns = declaration.kind === "table" &&
    declaration.columns.map(({ name, type }) => `${name} ${type}`).join(", ");
  return condensed(declaration.signatures, isOperator).map((usage) => {
    const call = describeSignature(declaration.name, usage, isOperator);
    return `${call} → ${usage.returns ?? `rows of (${columns})`}`;
  });
}

function fenced(language: string, lines: readonly string[]): string {
  return ["```" + language, ...lines, "```"].join("\n");
}

function entryOf(declaration: Declaration): string[] {
  const { description, notes, aliases, example: [sql, ...rows] } = declaration;
  const others = aliases?.map((alias) => `\`${alias}\``).join(", ");
  return [
    `### ${headingOf(declaration)}`,
    linked(description, declaration) + (others ? ` Also ${others}.` : ""),
    fenced("text", signaturesOf(declaration)),
    ...notes ? [linked(notes, declaration)] : [],
    fenced("sql", [`${sql};`, ...rows.map((row) => `-- ${row}`)]),
  ];
}

async function formatted(markdown: string): Promise<string> {
  const child = new Deno.Command(Deno.execPath(), {
    args: ["fmt", "--ext=md", "-"],
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const [{ success, stdout }] = await Promise.all([
    child.output(),
    new Blob([markdown]).stream().pipeTo(child.stdin),
  ]);
  if (!success) throw new Error("deno fmt refused the manual");
  return new TextDecoder().decode(stdout);
}

export function manual(): Promise<string> {
  const families = Object.entries(FAMILIES);
  const blocks = [
    OPENING,
    families.map(([family, members]) => indexRow(family, members)).join("\n"),
    HOW_TO_READ,
    ...families.flatMap(([family, members]) => [
      `## ${family}`,
      linked(INTRODUCTIONS[family] ?? ""),
      ...members.flatMap(entryOf),
    ]),
  ];
  return formatted(blocks.join("\n\n"));
}

if (import.meta.main) await Deno.writeTextFile(MANUAL, await manual());
