import { fileURLToPath } from "node:url";
import { functionHelp } from "./function_help.ts";

/** The files that the page loads, by name. */
export type Assets = Record<
  "console.js" | "console.css" | "functions.json" | "icon.svg",
  string
>;

/** Where `deno task console` leaves them: a module, so no file is opened. */
export const BUILT = new URL("../../dist/console.json", import.meta.url);

const STYLES = ["base", "layout", "editor", "results"];

/** Those built beforehand, or else bundled now. */
export async function loadAssets(): Promise<Assets> {
  try {
    return (await import(BUILT.href, { with: { type: "json" } })).default;
  } catch {
    return await buildAssets();
  }
}

export async function buildAssets(): Promise<Assets> {
  const read = (path: string): Promise<string> =>
    Deno.readTextFile(source(path));
  const styles = STYLES.map((name) => read(`styles/${name}.css`));
  return {
    "console.css": (await Promise.all(styles)).join(""),
    "icon.svg": await read("icon.svg"),
    "console.js": await bundle(),
    "functions.json": JSON.stringify(functionHelp()),
  };
}

async function bundle(): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["bundle", "--quiet", "--minify", "--platform=browser", "main.ts"],
    cwd: source(""),
    env: { NO_COLOR: "1" },
  }).output();
  const decoder = new TextDecoder();
  if (success) return decoder.decode(stdout);
  throw new Error(`deno bundle failed: ${decoder.decode(stderr).trim()}`);
}

function source(path: string): string {
  return fileURLToPath(new URL(`./browser/${path}`, import.meta.url));
}
