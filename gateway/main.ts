import manifest from "../deno.json" with { type: "json" };
import { writeExample } from "./config/example.ts";
import { checkGateway, exitCodeOf, runGateway } from "./run.ts";

const USAGE = `usage: msql-gateway CONFIG          run until SIGINT or SIGTERM
       msql-gateway --check CONFIG  try CONFIG and its SQL, and change nothing
       msql-gateway --init [FILE]   write a commented example (gateway.toml)
       msql-gateway --version

CONFIG is a TOML file. From the source, write "deno task gateway" instead.`;

const OPTIONS = ["--check", "--init", "--version"];

async function main(args: readonly string[]): Promise<number> {
  if (args.includes("--help") || args.includes("-h")) {
    console.log(USAGE);
    return 0;
  }
  const options = args.filter((arg) => arg.startsWith("-"));
  const [file, ...others] = args.filter((arg) => !arg.startsWith("-"));
  const unknown = options.find((option) => !OPTIONS.includes(option));
  if (unknown) return wrongCall(`unknown option ${unknown}`);
  if (options.length > 1) return wrongCall("give one option at a time");
  if (others.length > 0) return wrongCall("give one file");
  const [option] = options;
  if (option === "--version") {
    console.log(manifest.version);
    return 0;
  }
  if (option === "--init") return await init(file ?? "gateway.toml");
  if (!file) return wrongCall("give one CONFIG file");
  return await (option === "--check" ? check(file) : runGateway(file));
}

function init(file: string): Promise<number> {
  return exitCodeOf(async () => {
    await writeExample(file);
    console.error("wrote %s", file);
  });
}

function check(file: string): Promise<number> {
  return exitCodeOf(async () => {
    await checkGateway(file);
    console.error("%s is valid", file);
  });
}

function wrongCall(fault: string): number {
  console.error("%s", `error: ${fault}\n${USAGE}`);
  return 2;
}

if (import.meta.main) Deno.exit(await main(Deno.args));
