import { relative } from "node:path";
import { fileURLToPath } from "node:url";
import { assert } from "./support/assert.ts";

// A file may import only from its own layer and from those further down.
const LAYERS = [
  "cli/",
  "edge/",
  "gateway/",
  "mod.ts",
  "src/mqtt/mod.ts",
  "src/platform/",
  "src/mqtt/",
  "src/protocol/",
  "src/database.ts",
  "src/statements/",
  "src/formats/",
  "src/engine/",
  "src/planner/",
  "src/functions/",
  "src/map/",
  "src/storage/",
  "src/sql/",
  "src/types/",
];

const root = new URL("../", import.meta.url);
const layerOf = (file) => LAYERS.findIndex((layer) => file.startsWith(layer));

function sourcesIn(folder) {
  return [...Deno.readDirSync(new URL(folder, root))].flatMap((entry) => {
    if (entry.isDirectory) return sourcesIn(`${folder}${entry.name}/`);
    return entry.name.endsWith(".ts") ? [folder + entry.name] : [];
  });
}

/** What each file imports, as Deno resolves it: project paths, or `npm:…`. */
async function importGraph(files) {
  const entry = await Deno.makeTempFile({ suffix: ".ts" });
  const imports = files.map((file) => `import "${new URL(file, root)}";`);
  await Deno.writeTextFile(entry, imports.join("\n"));
  const { stdout, stderr, success } = await new Deno.Command(Deno.execPath(), {
    args: ["info", "--json", "--config", "deno.json", entry],
    cwd: root,
  }).output();
  await Deno.remove(entry);
  assert.ok(success, new TextDecoder().decode(stderr));
  const nameOf = (url) =>
    url.startsWith("file:")
      ? relative(fileURLToPath(root), fileURLToPath(url)).replaceAll("\\", "/")
      : url;
  const graph = new Map();
  for (const module of JSON.parse(new TextDecoder().decode(stdout)).modules) {
    const targets = (module.dependencies ?? []).map(({ code, type }) =>
      nameOf((code ?? type).specifier)
    );
    graph.set(nameOf(module.specifier), targets);
  }
  return graph;
}

const files = [
  "mod.ts",
  ...["cli/", "edge/", "gateway/", "src/"].flatMap(sourcesIn),
];
const graph = await importGraph(files);
const importsOf = (file) => graph.get(file).filter((to) => files.includes(to));

Deno.test("every source file belongs to a layer", () => {
  assert.deepEqual(files.filter((file) => layerOf(file) < 0), []);
  assert.ok(importsOf("edge/mod.ts").includes("edge/app.ts"));
});

Deno.test("imports point down the layers", () => {
  const upward = files.flatMap((file) =>
    importsOf(file).filter((to) => layerOf(to) < layerOf(file))
      .map((to) => `${file} imports ${to}`)
  );
  assert.deepEqual(upward, []);
});

Deno.test("no files import each other in a circle", () => {
  const circles = [];
  const done = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) {
      circles.push([...path.slice(path.indexOf(file)), file].join(" -> "));
    } else if (!done.has(file)) {
      for (const to of importsOf(file)) visit(to, [...path, file]);
      done.add(file);
    }
  };
  for (const file of files) visit(file, []);
  assert.deepEqual(circles, []);
});

Deno.test("in src/, only platform/ uses Deno.*", () => {
  const users = [];
  const plugin = {
    name: "layers",
    rules: {
      deno: {
        create: ({ filename }) => ({
          'Identifier[name="Deno"]': () => users.push(filename),
        }),
      },
    },
  };
  for (const file of files.filter((file) => file.startsWith("src/"))) {
    const source = Deno.readTextFileSync(new URL(file, root));
    Deno.lint.runPlugin(plugin, file, source);
  }
  const inPlatform = (file) => file.startsWith("src/platform/");
  assert.ok(users.some(inPlatform));
  assert.deepEqual(users.filter((file) => !inPlatform(file)), []);
});

Deno.test("mod.ts loads no edge, gateway or MQTT code", () => {
  const loaded = new Set(["mod.ts"]);
  for (const file of loaded) graph.get(file)?.forEach((to) => loaded.add(to));
  assert.ok(loaded.has("src/database.ts"));
  const unwanted = /^(cli|edge|gateway|src\/protocol)\/|mqtt|hono|aedes/;
  assert.deepEqual([...loaded].filter((file) => unwanted.test(file)), []);
});
