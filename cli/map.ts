import { type Command, Option } from "commander";
import { examples } from "./options.ts";

interface BuildFlags {
  out?: string;
  db?: string;
}

export function addMapCommand(program: Command): void {
  program.command("map")
    .description("build a map for geocoding and routing")
    .addHelpText("after", examples("msql map build --help"))
    .command("build")
    .description("turn an OpenStreetMap extract into a map")
    .argument("<extract>", "an .osm.pbf file")
    .option("--out <file>", "write the map to this file")
    .addOption(
      new Option("--db <location>", "store the map in this database")
        .conflicts("out"),
    )
    .addHelpText(
      "after",
      examples(
        "msql map build croatia.osm.pbf --out croatia.map",
        "msql map build croatia.osm.pbf --db fleet.db",
      ),
    )
    .action(async (extract: string, { out, db }: BuildFlags, command) => {
      if (!out && !db) command.error("error: give --out FILE or --db DATABASE");
      const { buildToDatabase, buildToFile } = await import("./map_build.ts");
      await (out ? buildToFile(extract, out) : buildToDatabase(extract, db!));
    });
}
