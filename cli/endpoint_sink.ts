import { encodeBase64 } from "@std/encoding/base64";
import * as v from "valibot";
import type { Sink } from "../edge/collector/sink.ts";
import { MsqlError } from "../src/types/error.ts";
import { callEndpoint, routeUrl } from "./endpoint.ts";

const CALL_MS = 60_000;

/** Stores through the endpoint at `base`, which drops duplicates as a database does. */
export function endpointSink(base: string, stop: AbortSignal): Sink {
  routeUrl(base, ""); // A wrong address fails now, and is not tried for ever.
  const call = <Answer>(
    route: string,
    answer: v.GenericSchema<unknown, Answer>,
    body?: unknown,
  ): Promise<Answer> => {
    const signal = AbortSignal.any([stop, AbortSignal.timeout(CALL_MS)]);
    const lesserToken = "MSQL_INGEST_TOKEN";
    return callEndpoint(base, { route, answer, body, lesserToken, signal });
  };
  const store: Sink["store"] = async (prefix, deliveries) => {
    const messages = deliveries.map(({ topic, payload }) => (
      { topic, payload: encodeBase64(payload) }
    ));
    const answer = v.object({ received: v.literal(messages.length) });
    try {
      await call("v1/collector/messages", answer, { prefix, messages });
    } catch (error) {
      const isTooLarge = error instanceof MsqlError &&
        error.code === "limit_exceeded";
      if (!isTooLarge || deliveries.length === 1) throw error;
      const half = deliveries.length >> 1;
      await store(prefix, deliveries.slice(0, half));
      await store(prefix, deliveries.slice(half));
    }
  };
  return {
    id: async () =>
      (await call("v1/collector", v.object({ id: v.string() }))).id,
    store,
  };
}
