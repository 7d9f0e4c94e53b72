// Four Workers publish and subscribe on one MQTT connection.
//
//   deno run -A examples/mqtt_workers.ts mqtt://127.0.0.1:1883

import { MqttClient, SharedMqttClient } from "@msql/msql/mqtt";

const WORKERS = 4;
const MESSAGES = 100;

interface Job {
  index: number;
  port: MessagePort;
}

async function main(brokers = "mqtt://127.0.0.1:1883"): Promise<void> {
  await using client = new MqttClient({ brokers });
  client.addEventListener("state", () => {
    if (client.state === "waiting") console.error(client.lastError?.message);
  });
  const reports = Array.from({ length: WORKERS }, (_, index) => {
    const worker = new Worker(import.meta.url, { type: "module" });
    const port = client.share();
    worker.postMessage({ index, port } satisfies Job, [port]);
    return new Promise((resolve) => {
      worker.onmessage = ({ data }) => resolve(data);
    }).finally(() => worker.terminate());
  });
  for (const report of await Promise.all(reports)) console.log(report);
}

/** Publishes numbers without waiting, and reads them back from the broker. */
async function work({ index, port }: Job): Promise<string> {
  using client = new SharedMqttClient(port);
  const topic = `example/workers/${index}`;
  // To the broker all Workers are one client, so every message is "local".
  await client.subscribe(topic, { qos: 1, noLocal: false });
  const sent = Array.from({ length: MESSAGES }, (_, n) => String(n));
  await Promise.all(sent.map((n) => client.publish(topic, n, { qos: 1 })));

  const received: string[] = [];
  for await (const { payload } of client.messages()) {
    if (received.push(new TextDecoder().decode(payload)) === MESSAGES) break;
  }
  const order = received.join() === sent.join() ? "in order" : "out of order";
  return `worker ${index}: ${received.length} messages came back ${order}`;
}

if (!("WorkerGlobalScope" in globalThis)) await main(Deno.args[0]);
else {
  const scope = self as unknown as Worker;
  scope.onmessage = async ({ data }) => scope.postMessage(await work(data));
}
