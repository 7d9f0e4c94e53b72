// The OpenAPI description. It loads when it is first asked for.
import { toJsonSchema } from "@valibot/to-json-schema";
import * as v from "valibot";
import project from "../../deno.json" with { type: "json" };
import { type Operation, OPERATIONS } from "./operations.ts";
import { RESPONSES } from "./responses.ts";

const TOKENS = {
  none: "Needs no token.",
  any: "Needs any of the tokens.",
  read: "Needs MSQL_READ_TOKEN or MSQL_TOKEN.",
  ingest: "Needs MSQL_INGEST_TOKEN or MSQL_TOKEN.",
};

function jsonSchemaOf(
  schema: v.GenericSchema,
): ReturnType<typeof toJsonSchema> {
  const { $schema: _, ...rest } = toJsonSchema(schema, {
    target: "draft-2020-12",
    // A query string's number is described as the number that it must be.
    typeMode: "output",
    ignoreActions: ["to_number"],
    // The converter refuses flags. Ours are about Unicode and line ends.
    overrideAction: ({ valibotAction: action, jsonSchema }) =>
      "requirement" in action && action.requirement instanceof RegExp &&
        action.requirement.flags
        ? { ...jsonSchema, pattern: action.requirement.source }
        : undefined,
  });
  return rest;
}

function parametersOf(place: string, entries: v.ObjectEntries = {}): object[] {
  const { properties = {}, required = [] } = jsonSchemaOf(v.object(entries));
  return Object.entries(properties).map(([name, schema]) => (
    { name, in: place, required: required.includes(name), schema }
  ));
}

function contentOf(types: readonly string[] = [], json?: object): object {
  return {
    ...Object.fromEntries(types.map((type) => [type, {}])),
    ...json && { "application/json": { schema: json } },
  };
}

const reference = (name: string): object => (
  { $ref: `#/components/schemas/${name}` }
);

function describe(path: string, operation: Operation): object {
  const { id, summary, token, body, takes, answer, gives } = operation;
  const name = v.pipe(v.string(), v.description("namespace.table, or table"));
  return {
    operationId: id,
    summary,
    description: TOKENS[token],
    security: token === "none" ? [] : [{ bearer: [] }],
    parameters: [
      ...parametersOf("path", path.includes("{name}") ? { name } : {}),
      ...parametersOf("query", operation.query),
      ...parametersOf("header", operation.headers),
    ],
    requestBody: (body ?? takes) && {
      required: true,
      content: contentOf(takes, body && jsonSchemaOf(body)),
    },
    responses: {
      200: {
        description: "Done",
        content: contentOf(gives, answer && reference(answer)),
      },
      default: {
        description: "A refusal or a failure",
        content: {
          "application/problem+json": { schema: reference("Problem") },
        },
      },
    },
  };
}

function paths(): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const [route, operation] of Object.entries(OPERATIONS)) {
    const [method, path] = route.split(" ") as [string, string];
    (paths[path] ??= {})[method.toLowerCase()] = describe(path, operation);
  }
  return paths;
}

export const DOCUMENT: object = {
  openapi: "3.1.0",
  info: { title: "msql", version: project.version },
  paths: paths(),
  components: {
    securitySchemes: { bearer: { type: "http", scheme: "bearer" } },
    schemas: Object.fromEntries(
      Object.entries(RESPONSES).map(([name, s]) => [name, jsonSchemaOf(s)]),
    ),
  },
};
