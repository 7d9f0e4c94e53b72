// What every transport must do, against servers that only move bytes.
import { Buffer } from "node:buffer";
import { randomBytes } from "node:crypto";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { parseBrokers } from "../../src/mqtt/link/broker_address.ts";
import { socketEnvironment } from "../../src/platform/sockets.ts";
import { assert } from "../support/assert.ts";
import { waitFor } from "../support/wait.ts";
import { cuttingProxy, listen } from "./support/cutting_proxy.ts";
import { encode, read, text } from "./support/scripted_broker.ts";
import {
  endpoint,
  failureOf,
  isWebSocket,
  lacksCertificates,
  online,
  open,
  SCHEMES,
  serve,
} from "./support/transports.ts";

const MIB = 1024 * 1024;
const CONNACK = encode({ cmd: "connack", reasonCode: 0 });
const publish = (payload) => encode({ cmd: "publish", topic: "t", payload });

async function dial({ url, tls }) {
  const [broker] = parseBrokers([url], SCHEMES);
  const { transports } = socketEnvironment({ tls });
  const transport = await transports[broker.scheme](
    broker,
    new AbortController().signal,
  );
  return { ...transport, [Symbol.dispose]: transport.close };
}

async function readBytes(transport, length) {
  const chunks = [];
  while (length > 0) {
    chunks.push(Buffer.from(await transport.read()));
    length -= chunks.at(-1).length;
  }
  return Buffer.concat(chunks);
}

/** Writes until a write stalls, and gives the bytes written and that write. */
async function fill(write) {
  const block = new Uint8Array(MIB / 4);
  for (let bytes = block.length; bytes < 128 * MIB; bytes += block.length) {
    const stalled = write(block);
    const timer = new AbortController();
    const quiet = sleep(150, true, timer).catch(() => {});
    const isStalled = await Promise.race([stalled.then(() => false), quiet]);
    timer.abort();
    if (isStalled) return { bytes, stalled };
  }
  assert.fail("128 MiB went to a side that does not read");
}

for (const scheme of SCHEMES) {
  const test = (name, fn) =>
    Deno.test(`${scheme}: ${name}`, { ignore: lacksCertificates(scheme) }, fn);

  test("bytes go both ways whole and in order", async () => {
    await using server = await serve(scheme, (stream) => stream.pipe(stream));
    using transport = await dial(server);
    const bytes = randomBytes(3 * MIB).fill(0, 0, 1);
    const [, echo] = await Promise.all([
      transport.write(bytes),
      readBytes(transport, bytes.length),
    ]);
    assert.ok(echo.equals(bytes));
  });

  test("last words are read before the end", async () => {
    await using server = await serve(scheme, (stream) => stream.end("bye"));
    using transport = await dial(server);
    assert.equal(text(await readBytes(transport, 3)), "bye");
    assert.equal(await transport.read(), null);
  });

  test("a side that does not read holds the other back", async () => {
    let far;
    await using server = await serve(scheme, (stream) => far = stream);
    // A paused TLS server of this runtime would read on; a paused relay does not.
    let near;
    await using relay = await listen((socket) => {
      const onward = connect(server.port, "127.0.0.1").on("error", () => {});
      near = socket.on("close", () => onward.destroy());
      socket.pipe(onward).pipe(socket);
    });
    using transport = await dial(await endpoint(scheme, relay.port));
    await waitFor("the server's end", () => far);
    const inbound = await fill((block) =>
      new Promise((done) => far.write(block, done))
    );
    assert.equal(
      (await readBytes(transport, inbound.bytes)).length,
      inbound.bytes,
    );

    near.unpipe().pause();
    const { stalled } = await fill(transport.write);
    const outcomes = Promise.allSettled([stalled, transport.read()]);
    transport.close();
    transport.close();
    await outcomes;
    near.resume();
    await waitFor("the socket to close", () => relay.sockets.size === 0);
  });

  test("a stream cut short anywhere is retried", async () => {
    await using server = await serve(
      scheme,
      (stream) =>
        stream.once("data", () => {
          stream.write(CONNACK);
          stream.write(publish("x".repeat(20_000)));
        }).resume(),
    );
    const budgets = [1, 200, 700, 1500, 2500, 9000];
    await using proxy = await cuttingProxy(server.port, () => ({
      bytes: budgets.shift() ?? Infinity,
    }));
    await using client = open(await endpoint(scheme, proxy.port));
    assert.equal((await read(client, 1))[0].payload.length, 20_000);
    assert.equal(proxy.faults.cuts, 6);
    client.cancel();
  });

  test("a timeout or a stop in mid-handshake leaves nothing open", async () => {
    let heard = 0;
    await using mute = await listen((socket) =>
      socket.once("data", () => heard++).resume()
    );
    const target = await endpoint(scheme, mute.port);
    const { code } = await failureOf(target, { connectTimeoutMs: 100 });
    assert.equal(code, "connect_timeout");
    for (const ending of ["cancel", "disconnect"]) {
      await waitFor("sockets to close", () => mute.sockets.size === 0);
      heard = 0;
      const client = open(target, { connectTimeoutMs: 600_000 });
      await waitFor("its first bytes", () => heard);
      await client[ending]();
    }
    await waitFor("sockets to close", () => mute.sockets.size === 0);
  });

  test("a process ends by itself, whenever its clients stop", async () => {
    await using live = await serve(
      scheme,
      (stream) => stream.once("data", () => stream.write(CONNACK)).resume(),
    );
    await using mute = await listen((socket) => socket.resume());
    const program = `
      import { MqttClient } from "${
      import.meta.resolve("../../src/mqtt/mod.ts")
    }";
      const [live, mute, tls] = JSON.parse(Deno.args[0]);
      const open = (brokers) =>
        new MqttClient({ brokers, tls: tls ?? undefined, connectTimeoutMs: 600000 });
      await using stuck = open(mute);
      const client = open(live);
      await client.publish("t", "");
      client.cancel();
      for (let ms = 0; ms < 12; ms++) {
        const early = open(ms % 2 ? live : mute);
        await new Promise((resolve) => setTimeout(resolve, ms >> 1));
        early.cancel();
      }`;
    const urls = [live.url, (await endpoint(scheme, mute.port)).url];
    const { code, stderr } = await new Deno.Command(Deno.execPath(), {
      args: ["eval", program, JSON.stringify([...urls, live.tls])],
      signal: AbortSignal.timeout(20_000),
    }).output();
    assert.deepEqual([code, text(stderr)], [0, ""]);
  });

  test("permission for the broker's name and port is enough", async () => {
    await using server = await serve(
      scheme,
      (stream) => stream.once("data", () => stream.write(CONNACK)).resume(),
    );
    const options = {
      brokers: server.url.replace("127.0.0.1", "localhost"),
      tls: server.tls,
    };
    const program = `
      import { MqttClient } from "${
      import.meta.resolve("../../src/mqtt/mod.ts")
    }";
      const client = new MqttClient(${JSON.stringify(options)});
      client.addEventListener("state", () => {
        if (client.state !== "connected" && client.state !== "waiting") return;
        console.log(client.lastError?.message ?? client.state);
        client.cancel();
      });`;
    const { stdout, stderr } = await new Deno.Command(Deno.execPath(), {
      args: [
        "run",
        `--config=${fileURLToPath(import.meta.resolve("../../deno.json"))}`,
        "--ignore-env",
        `--allow-net=localhost:${server.port}`,
        `data:text/javascript,${encodeURIComponent(program)}`,
      ],
      signal: AbortSignal.timeout(20_000),
    }).output();
    assert.equal(text(stdout) + text(stderr), "connected\n");
  });

  if (!isWebSocket(scheme)) continue;

  test("packets may be split across frames or packed into one", async () => {
    let asked, pong;
    await using server = await serve(scheme, (stream, socket, request) => {
      asked = [request.url, request.headers.host, socket.protocol];
      socket.on("pong", (data) => pong = text(data));
      stream.once("data", () => {
        for (const byte of CONNACK) socket.send(Uint8Array.of(byte));
        socket.send(new Uint8Array());
        const packed = Buffer.concat(["a", "b", "c"].map(publish));
        socket.send(packed.subarray(0, 3), { fin: false });
        socket.ping("there?");
        socket.send(packed.subarray(3, -1));
        socket.send(packed.subarray(-1));
      });
    });
    await using client = open({ ...server, url: `${server.url}?token=secret` });
    const messages = await read(client, 3);
    assert.deepEqual(messages.map(({ payload }) => text(payload)), [
      "a",
      "b",
      "c",
    ]);
    assert.deepEqual(asked, [
      "/mqtt?token=secret",
      `127.0.0.1:${server.port}`,
      "mqtt",
    ]);
    assert.equal(client.broker, server.url);
    assert.equal(await waitFor("a pong", () => pong), "there?");
    client.cancel();
  });

  test("a text frame, or the header of a huge one, ends the connection", async () => {
    const hugeHeader = Uint8Array.of(0x82, 127, 0, 0, 0, 0, 1, 0, 0, 1);
    for (
      const [frame, message] of [
        [Uint8Array.of(0x81, 1, 65), /a text frame/],
        [hugeHeader, /a frame of over 16777216 bytes/],
        [Uint8Array.of(0x8f, 0), /a bad frame/],
      ]
    ) {
      let raw;
      await using server = await serve(scheme, (stream, _, request) => {
        raw = request.socket;
        stream.once("data", () => stream.write(CONNACK));
      });
      await using client = open(server, { backoff: { initialMs: 60_000 } });
      await online(client);
      raw.write(frame);
      const error = await waitFor("a failure", () => client.lastError);
      assert.equal(error.code, "websocket_failed");
      assert.match(error.message, message);
    }
  });
}
