import { startBroker as startAedes } from "../../cli/demo/broker.ts";
import { assert } from "../support/assert.ts";
import { hasMosquitto, startMosquitto } from "../support/mosquitto.ts";
import { waitFor } from "../support/wait.ts";
import { cuttingProxy, listen } from "./support/cutting_proxy.ts";
import { read, text } from "./support/scripted_broker.ts";
import { online, open } from "./support/transports.ts";

const mosquittoTest = (name, fn) =>
  Deno.test(`Mosquitto: ${name}`, { ignore: !hasMosquitto }, fn);

function brokerTest(name, fn) {
  const on = (start) => async () => {
    await using broker = await start();
    await fn(broker);
  };
  Deno.test(`aedes: ${name}`, on(startAedes));
  mosquittoTest(name, on(startMosquitto));
}

brokerTest(
  "a message and its properties make the round trip",
  async (broker) => {
    await using client = open({ url: `localhost:${broker.port}` });
    await client.subscribe("a/#", {
      noLocal: false,
      properties: { subscriptionIdentifier: 9 },
    });
    const properties = {
      payloadFormatIndicator: true,
      contentType: "text/plain",
      responseTopic: "reply/1",
      correlationData: Uint8Array.of(0, 255),
      userProperties: [["k", "1"], ["k", "2"], ["é", ""]],
    };
    for (const qos of [0, 1]) {
      assert.ok((await client.publish("a/b", "héllo", { qos, properties })).ok);
      const [got] = await read(client, 1);
      assert.deepEqual([got.topic, text(got.payload), got.qos], [
        "a/b",
        "héllo",
        qos,
      ]);
      assert.deepEqual(got.properties, {
        ...properties,
        subscriptionIdentifiers: [9],
      });
    }
    assert.deepEqual((await client.unsubscribe("a/#")).reasonCodes, [0]);
  },
);

brokerTest(
  "a payload larger than any socket buffer arrives whole",
  async (broker) => {
    await using client = open(broker, { maximumPacketSize: 2 ** 24 });
    await client.subscribe("big", { noLocal: false });
    const payload = new Uint8Array(8_000_000).map((_, i) => i % 251);
    await client.publish("big", payload, { qos: 1 });
    assert.deepEqual((await read(client, 1))[0].payload, payload);
  },
);

brokerTest("the Will follows cancel but not disconnect", async (broker) => {
  await using watcher = open(broker);
  await watcher.subscribe("will");
  for (const ending of ["disconnect", "cancel"]) {
    await using client = open(broker, {
      will: { topic: "will", payload: ending, qos: 1 },
    });
    await online(client);
    await client[ending]();
  }
  assert.equal(text((await read(watcher, 1))[0].payload), "cancel");
});

brokerTest(
  "what was not acknowledged comes again after a restart",
  async (broker) => {
    const options = { clientId: "store", sessionExpiry: 60, manualAck: true };
    await using sender = open(broker);
    {
      await using first = open(broker, options);
      await first.subscribe("t");
      for (const payload of "abc") {
        await sender.publish("t", payload, {
          qos: 1,
        });
      }
      (await read(first, 3))[0].ack();
    }
    await using second = open(broker, options);
    assert.deepEqual(
      (await read(second, 2)).map(({ payload }) => text(payload)),
      ["b", "c"],
    );
  },
);

brokerTest(
  "QoS 1 loses nothing on links that keep breaking",
  async (broker) => {
    await using proxy = await cuttingProxy(broker.port, 30_011);
    await using receiver = open(proxy, {
      clientId: "in",
      sessionExpiry: 60,
      receiveMaximum: 20,
    });
    await using sender = open(proxy, { clientId: "out", sessionExpiry: 60 });
    let cuts = 0;
    sender.addEventListener("state", () => cuts += sender.state === "waiting");
    await receiver.subscribe("t");
    const numbers = Array.from({ length: 2000 }, (_, i) => i);
    const seen = new Set();
    const reading = (async () => {
      for await (const { payload } of receiver.messages()) {
        seen.add(
          Number(text(payload)),
        );
      }
    })();
    for (let from = 0; from < numbers.length; from += 100) {
      const some = numbers.slice(from, from + 100);
      await Promise.all(
        some.map((n) => sender.publish("t", `${n}`.padEnd(50), { qos: 1 })),
      );
      await waitFor("the messages", () => seen.size === from + 100);
    }
    await receiver.disconnect();
    await reading;
    assert.deepEqual([...seen], numbers);
    assert.ok(cuts >= 3);
  },
);

mosquittoTest("its packet limit is obeyed to the byte", async () => {
  await using broker = await startMosquitto({
    config: ["max_packet_size 100"],
  });
  await using client = open(broker);
  await assert.rejects(client.publish("t", "x".repeat(93), { qos: 1 }), {
    code: "packet_too_large",
  });
  assert.ok((await client.publish("t", "x".repeat(92), { qos: 1 })).ok);
});

Deno.test("a process ends by itself once its clients have stopped", async () => {
  await using broker = await startAedes();
  await using mute = await listen((socket) =>
    socket.on("error", () => {}).resume()
  );
  const program = `
    import { MqttClient } from "${
    import.meta.resolve("../../src/mqtt/mod.ts")
  }";
    const [live, mute] = Deno.args;
    const cancelled = new MqttClient({ brokers: live });
    await using stuck = new MqttClient({ brokers: mute, connectTimeoutMs: 600000 });
    await using client = new MqttClient({ brokers: live });
    await cancelled.subscribe("t");
    console.log((await client.publish("t", "", { qos: 1 })).reason);
    cancelled.cancel();`;
  const { code, stdout } = await new Deno.Command(Deno.execPath(), {
    args: ["eval", program, broker.url, mute.url],
    signal: AbortSignal.timeout(30_000),
  }).output();
  assert.deepEqual([code, text(stdout)], [0, "success\n"]);
});
