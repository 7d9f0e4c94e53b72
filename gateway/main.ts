import { runGateway } from "./run.ts";

const USAGE = `usage: deno task gateway CONFIG

Runs the gateway that the TOML file CONFIG describes, until SIGINT or SIGTERM.
examples/gateway.toml is one to start from, and docs/gateway.md lists the keys.`;

async function main(args: readonly string[]): Promise<number> {
  if (args.includes("--help") || args.includes("-h")) {
    console.log(USAGE);
    return 0;
  }
  const [configFile] = args;
  if (!configFile || args.length > 1 || configFile.startsWith("-")) {
    const option = args.find((arg) => arg.startsWith("-"));
    const fault = option ? `unknown option ${option}` : "give one CONFIG file";
    console.error("%s", `error: ${fault}\n${USAGE}`);
    return 2;
  }
  return await runGateway(configFile);
}

if (import.meta.main) Deno.exit(await main(Deno.args));
