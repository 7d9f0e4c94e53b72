// From an address to a connection, and what is said when there is none.
import { PortableClient } from "../../src/mqtt/client.ts";
import { parseBrokers } from "../../src/mqtt/link/broker_address.ts";
import { socketEnvironment } from "../../src/platform/sockets.ts";
import { assert } from "../support/assert.ts";
import { certificates, hasOpenssl } from "../support/certificates.ts";
import { hasMosquitto } from "../support/mosquitto.ts";
import { waitFor } from "../support/wait.ts";
import { listen } from "./support/cutting_proxy.ts";
import { encode } from "./support/scripted_broker.ts";
import { SimulatedClock } from "./support/simulated_clock.ts";
import {
  endpoint,
  failureOf,
  mosquittoOn,
  online,
  open,
  SCHEMES,
  serve,
} from "./support/transports.ts";

const answering = (reasonCode) => (stream) =>
  stream.once(
    "data",
    () => stream.write(encode({ cmd: "connack", reasonCode })),
  );

async function assertFailure(target, options, code, message) {
  const error = await failureOf(target, options);
  assert.match(error.message, message);
  assert.equal(error.code, code);
}

Deno.test("each scheme has its port, and only a WebSocket a path", () => {
  const list = "a, mqtts://b, ws://u:p@[::1]/mqtt?t=1, wss://d:8443/";
  assert.deepEqual(parseBrokers(list, SCHEMES).map(({ label }) => label), [
    "mqtt://a:1883",
    "mqtts://b:8883",
    "ws://[::1]:80/mqtt",
    "wss://d:8443",
  ]);
  for (
    const entry of [
      "mqtts://a/b",
      "ws://u:1/secret@a",
      "wss://u:1?secret@a",
      "ws://a/#secret",
    ]
  ) {
    assert.throws(
      () => parseBrokers([entry], SCHEMES),
      ({ code, message }) =>
        code === "invalid_argument" && !/u:1|\?secret/.test(message),
    );
  }
});

Deno.test("every address of a host gets its own time before the next host", async () => {
  const clock = new SimulatedClock();
  const hosts = {
    two: ["1", "2", "1"],
    none: [],
    slow: new Promise(() => {}),
    last: ["3"],
  };
  const dials = [];
  const errors = [];
  const dial = ({ ip }, signal) =>
    new Promise((_, reject) => {
      dials.push(`${ip}@${clock.now()}`);
      signal.onabort = () => reject(signal.reason);
    });
  const client = new PortableClient({ brokers: Object.keys(hosts) }, {
    transports: { mqtt: dial },
    resolve: (host) => Promise.resolve(hosts[host]),
    clock,
  });
  client.addEventListener("state", () => errors.push(client.lastError));
  await clock.advance(16_000);
  assert.deepEqual(dials, ["1@0", "2@5000", "3@15000"]);
  assert.deepEqual(
    errors.slice(2).map(({ code, message }) => [code, message]),
    [
      ["lookup_failed", "cannot look up none: there is no such host"],
      ["lookup_failed", "cannot look up slow: no answer in 5000 ms"],
    ],
  );
  await client.disconnect();
  assert.equal(clock.pendingTimers, 0);
});

Deno.test("a stop does not wait for a look-up", async () => {
  const clock = new SimulatedClock();
  const client = new PortableClient({ brokers: "slow" }, {
    transports: { mqtt: assert.fail },
    resolve: () => new Promise(() => {}),
    clock,
  });
  await clock.advance(100);
  await client.disconnect();
  assert.equal(clock.pendingTimers, 0);
});

Deno.test("an unreachable address does not hide another's denial", async () => {
  await using server = await serve("mqtt", answering(0x86));
  const options = { brokers: `broker.test:${server.port}` };
  const { transports: { mqtt } } = socketEnvironment(options);
  const dial = (broker, signal) =>
    broker.ip === "down"
      ? Promise.reject(new Error("no route"))
      : mqtt(broker, signal);
  await using client = new PortableClient(options, {
    transports: { mqtt: dial },
    resolve: () => Promise.resolve(["127.0.0.1", "down"]),
  });
  await assert.rejects(client.publish("t", ""), { code: "access_denied" });
});

Deno.test("an HTTP answer that is no upgrade is named", async () => {
  for (
    const [answer, message] of [
      [
        "HTTP/1.1 404 Not Found\r\ncontent-length: 0\r\n\r\n",
        /HTTP 404; check the path/,
      ],
      ["HTTP/1.1 200 OK\r\n\r\nan endless page", /HTTP 200/],
      ["SSH-2.0-server\r\n", /its answer is not HTTP/],
    ]
  ) {
    await using server = await listen((socket) =>
      socket.once("data", () => socket.write(answer))
    );
    await assertFailure(
      await endpoint("ws", server.port),
      {},
      "websocket_failed",
      message,
    );
    await waitFor("the socket to close", () => server.sockets.size === 0);
  }
});

Deno.test("bad PEM is refused at construction, unquoted", {
  ignore: !hasOpenssl,
}, async () => {
  const { ca, client, server } = await certificates();
  const { cert, key } = client;
  const url = "mqtts://127.0.0.1:1";
  for (
    const [tls, message] of [
      ["text", /tls must be an object/],
      [{ caFile: "x" }, /"caFile" is not supported/],
      [{ ca: "ca.pem" }, /tls.ca holds no PEM certificate/],
      [{ ca: key }, /tls.ca holds no PEM certificate/],
      [{ ca: new Uint8Array(1) }, /tls.ca must be PEM text/],
      [{ ca: " ".repeat(2 ** 20 + 1) }, /over 1 MiB/],
      [{ ca: ca.cert + ca.cert.slice(0, 200) }, /certificate 2 cannot be read/],
      [{ cert }, /tls.cert needs its key/],
      [{ key }, /tls.key needs its cert/],
      [{ cert, key: cert }, /tls.key holds no readable/],
      [{ cert, key: server.key }, /does not belong/],
      [{ cert, key: "-----BEGIN ENCRYPTED PRIVATE KEY-----" }, /passphrase/],
      [{ serverName: "a b" }, /tls.serverName/],
    ]
  ) {
    assert.throws(() => open({ url, tls }), (error) => {
      assert.match(error.message, message);
      assert.doesNotMatch(error.message, /[\w+/]{30}/);
      return error.code === "invalid_argument";
    });
  }
  assert.throws(
    () => open({ url: "127.0.0.1:1", tls: { ca: ca.cert } }),
    /no broker would use them/,
  );
});

Deno.test("SNI names the host or serverName, and never an IP address", {
  ignore: !hasOpenssl,
}, async () => {
  const { elsewhere: { cert, key } } = await certificates();
  for (
    const [host, serverName, identity, expected] of [
      ["localhost", undefined, {}, "localhost"],
      ["127.0.0.1", undefined, {}, ""],
      ["127.0.0.1", "broker.test", { cert, key }, "broker.test"],
    ]
  ) {
    let asked;
    await using server = await serve("mqtts", (stream) => {
      asked = stream.servername || "";
      answering(0)(stream);
    }, identity);
    const url = `mqtts://${host}:${server.port}`;
    const client = open({ url, tls: { ...server.tls, serverName } });
    await online(client);
    client.cancel();
    assert.equal(asked, expected);
  }
});

const ignore = !hasMosquitto || !hasOpenssl;

for (const scheme of ["mqtts", "wss"]) {
  Deno.test(
    `Mosquitto on ${scheme}: a bad certificate is refused, with the reason`,
    { ignore },
    async () => {
      const { otherCa } = await certificates();
      await using good = await mosquittoOn(scheme);
      // A session that one client was right to trust must not vouch for another.
      await using trusting = open(good);
      await online(trusting);
      for (const tls of [undefined, { ca: otherCa.cert }]) {
        await assertFailure(
          good,
          { tls },
          "tls_failed",
          /not from a trusted CA/,
        );
      }
      const tls = { ...good.tls, serverName: "broker.test" };
      await assertFailure(
        good,
        { tls },
        "tls_failed",
        /another name.*DNS:localhost/,
      );
      for (
        const [identity, message] of [["expired", /has expired/], [
          "elsewhere",
          /another name/,
        ]]
      ) {
        await using bad = await mosquittoOn(scheme, { identity });
        await assertFailure(bad, {}, "tls_failed", message);
        await assertFailure(bad, {}, "tls_failed", message);
      }
    },
  );
}

Deno.test(
  "Mosquitto: the wrong scheme for a port is pointed out",
  { ignore },
  async () => {
    const hints = {
      mqtt: {
        mqtts: /may not take TLS/,
        ws: /mqtt:\/\//,
        wss: /may not take TLS/,
      },
      mqtts: { mqtt: /mqtts:\/\//, ws: /wss:\/\/|not HTTP/ },
      ws: { mqtt: /ws:\/\//, mqtts: /not TLS/, wss: /not TLS/ },
    };
    for (const [served, tries] of Object.entries(hints)) {
      await using broker = await mosquittoOn(served);
      for (const [spoken, hint] of Object.entries(tries)) {
        const { message } = await failureOf(
          await endpoint(spoken, broker.port),
        );
        assert.match(message, hint, `${spoken} to ${served}: ${message}`);
      }
    }
  },
);
