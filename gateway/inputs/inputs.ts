import { MqttClient, type MqttOptions } from "../../src/mqtt/mod.ts";
import { logLinkChanges } from "../../src/platform/link_log.ts";
import { reasonOf } from "../../src/platform/retry.ts";
import { otherBrokerOptions } from "../client_options.ts";
import type { Config } from "../config/config.ts";
import type { InputConfig, TopicInput } from "../config/inputs.ts";
import { Bookmark } from "./bookmark.ts";
import { followFile } from "./file.ts";
import { Port } from "./http.ts";
import type { InputContext, RunningInput } from "./input.ts";
import { Intake, type IntakeContext } from "./intake.ts";
import { adoptMovedFiles } from "./moved.ts";
import { Posts } from "./posts.ts";
import { Rejects } from "./rejects.ts";
import { readStream } from "./stream.ts";
import { type Listener, Topics } from "./topics.ts";

/** Names the state of the uplink's session, whatever its addresses. */
const UPLINK = "";

type Start = () => RunningInput;

/** All of a gateway's inputs, ready to start. */
export interface Inputs {
  /** Bad readings since the database was made. */
  rejected(): number;
  /** What the client for `start` must be made with. */
  readonly uplinkOptions: Partial<MqttOptions>;
  start(uplink: MqttClient): RunningInput;
}

/**
 * Reads the inputs' state, and opens their ports, which `cleanup` closes.
 * `listener` shares the uplink's messages.
 */
export async function openInputs(
  config: Config,
  host: IntakeContext & { signal: AbortSignal; listener?: Listener },
  cleanup: AsyncDisposableStack,
): Promise<Inputs> {
  const { db, log, signal, listener } = host;
  const { kv } = db.store;
  const intake = new Intake(host, await Rejects.open(db, log));
  const context = { intake, kv, log, signal };
  await adoptMovedFiles(kv, config.inputs);

  const byBroker = Map.groupBy(
    config.inputs.filter((input) => input.kind === "topic"),
    ({ broker }) => broker?.name ?? UPLINK,
  );
  const onUplink = byBroker.get(UPLINK) ?? [];
  const topics = await Topics.open(UPLINK, onUplink, context, listener);
  byBroker.delete(UPLINK);
  const starts: Start[] = [];
  for (const inputs of byBroker.values()) {
    starts.push(await openBroker(config, inputs, context));
  }
  for (const input of config.inputs) {
    if (input.kind === "file") starts.push(await openFile(input, context));
    if (input.kind === "stdin") starts.push(() => startStdin(input, context));
  }
  await openPorts(config, context, cleanup);
  return {
    rejected: () => intake.rejected,
    uplinkOptions: topics.clientOptions,
    start(uplink): RunningInput {
      const running = [topics.start(uplink), ...starts.map((start) => start())];
      return {
        caughtUp: Promise.all(running.map(({ caughtUp }) => caughtUp)),
        stopped: Promise.all(running.map(({ stopped }) => stopped)),
      };
    },
  };
}

async function openBroker(
  config: Config,
  inputs: readonly TopicInput[],
  context: InputContext,
): Promise<Start> {
  const broker = inputs[0]!.broker!;
  const topics = await Topics.open(broker.name, inputs, context);
  return () => {
    const client = new MqttClient({
      ...otherBrokerOptions(config, broker),
      ...topics.clientOptions,
    });
    logLinkChanges(
      client,
      (level, message, fields) =>
        context.log(level, `input broker: ${message}`, fields),
    );
    const { caughtUp, stopped } = topics.start(client);
    return { caughtUp, stopped: stopped.then(() => client.disconnect()) };
  };
}

async function openFile(
  input: InputConfig & { kind: "file" },
  { intake, kv, log, signal }: InputContext,
): Promise<Start> {
  const bookmark = await Bookmark.open(input, intake, kv);
  return () => {
    const { promise, resolve: onCaughtUp } = Promise.withResolvers<void>();
    const context = { bookmark, log, signal, onCaughtUp };
    const stopped = followFile(input.path, context).finally(onCaughtUp);
    return { caughtUp: promise, stopped };
  };
}

function startStdin(input: InputConfig, context: InputContext): RunningInput {
  const stopped = readStream(input, Deno.stdin.readable, context);
  return { caughtUp: Promise.resolve(), stopped };
}

async function openPorts(
  { inputs, source }: Config,
  context: InputContext,
  cleanup: AsyncDisposableStack,
): Promise<void> {
  const listening = inputs.filter((input) => input.kind === "listen");
  if (listening.length === 0) return;
  const posts = await Posts.open(context.kv, context.intake);
  for (const [port, sharing] of Map.groupBy(listening, ({ port }) => port)) {
    try {
      cleanup.use(new Port(sharing, posts, context));
    } catch (error) {
      throw source.fault(
        ["input", inputs.indexOf(sharing[0]!), "listen"],
        `cannot listen on port ${port}: ${reasonOf(error)}`,
      );
    }
  }
}
