import { type Command, InvalidArgumentError } from "commander";
import type { DemoOptions } from "./demo/run.ts";
import { examples, portOption } from "./options.ts";

const LONGEST_SECONDS = 86_400;

export function addDemoCommand(program: Command): void {
  program.command("demo")
    .description("watch three simulated vehicles report through a broken link")
    .option("--seconds <n>", "drive for this long, then exit", parseSeconds)
    .addOption(portOption("the edge's port (default: 8080, or a free one)"))
    .option("--broker <url>", "use this MQTT 5 broker, not the embedded one")
    .addHelpText(
      "after",
      examples(
        "msql demo",
        "msql demo --seconds 5 --broker mqtt://127.0.0.1:1883",
      ),
    )
    .action(async (options: DemoOptions) => {
      const { runDemo } = await import("./demo/run.ts");
      await runDemo(options);
    });
}

function parseSeconds(text: string): number {
  const seconds = Number(text);
  if (seconds >= 1 && seconds <= LONGEST_SECONDS) return seconds;
  throw new InvalidArgumentError(
    `Expected a number from 1 to ${LONGEST_SECONDS}.`,
  );
}
