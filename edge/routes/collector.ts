// The routes through which `msql collect --url` stores gateways' messages.
import type { Handler } from "hono";
import { Buffer } from "node:buffer";
import * as v from "valibot";
import type { Database } from "../../src/database.ts";
import { parseJson } from "../../src/formats/parse_json.ts";
import type { Log } from "../../src/platform/log.ts";
import { PREFIX } from "../../src/protocol/topics.ts";
import { Body } from "../body.ts";
import type { Sink } from "../collector/sink.ts";
import { bodyShape, parseBody } from "../query_body.ts";
import type { Services } from "../services.ts";

const MOST_MESSAGES = 1000;

const BASE64 = 'a message needs a "payload" in base64';
export const MessagesBody = bodyShape({
  messages: v.pipe(
    v.array(
      v.object({
        topic: v.string('a message needs a "topic"'),
        payload: v.pipe(
          v.string(BASE64),
          v.regex(/^[A-Za-z\d+/]*={0,2}$/, BASE64),
        ),
      }, 'a message needs a "topic" and a "payload"'),
      '"messages" must be an array',
    ),
    v.maxLength(
      MOST_MESSAGES,
      `send at most ${MOST_MESSAGES} messages at once`,
    ),
  ),
  prefix: v.message(
    v.pipe(v.string(), v.regex(PREFIX)),
    '"prefix" must be topic levels',
  ),
});

async function sinkOf(db: Database, log: Log): Promise<Sink> {
  return (await import("../collector/sink.ts")).databaseSink(db, log);
}

/** `GET /v1/collector`: the id that names this database's session at a broker. */
export function collectorIdRoute({ db, log }: Services): Handler {
  return async (c) => c.json({ id: await (await sinkOf(db, log)).id() });
}

/** `POST /v1/collector/messages`: answers once each is stored, or known to be. */
export function messagesRoute({ db, bodies, log }: Services): Handler {
  return async (c) => {
    using body = new Body(bodies, c.req, "upload");
    const json = parseJson(await body.text());
    const { prefix, messages } = parseBody(MessagesBody, json);
    const deliveries = messages.map(({ topic, payload }) => (
      { topic, payload: Buffer.from(payload, "base64") }
    ));
    await (await sinkOf(db, log)).store(prefix, deliveries);
    return c.json({ received: messages.length });
  };
}
