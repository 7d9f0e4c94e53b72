async function openssl(folder, args) {
  const { success, stderr } = await new Deno.Command("openssl", {
    args,
    cwd: folder,
  }).output();
  if (!success) throw new Error(new TextDecoder().decode(stderr));
}

/** Whether certificates can be made. */
export const hasOpenssl = await openssl(undefined, ["version"])
  .then(() => true, () => false);

const CONFIG = `
[req]
distinguished_name = name
[name]
[ca]
default_ca = own
[own]
database = index
serial = serial
new_certs_dir = .
default_md = sha256
policy = policy
unique_subject = no
[policy]
commonName = supplied
[authority]
basicConstraints = critical, CA:true
keyUsage = keyCertSign
[loopback]
subjectAltName = DNS:localhost, IP:127.0.0.1
[elsewhere]
subjectAltName = DNS:broker.test
[device]
extendedKeyUsage = clientAuth
`;

const VALID = "-days 2";
const PAST = "-startdate 20200101000000Z -enddate 20200102000000Z";

async function generate() {
  const folder = await Deno.makeTempDir({ prefix: "msql-certificates-" });
  addEventListener(
    "unload",
    () => Deno.removeSync(folder, { recursive: true }),
  );
  const run = (line) => openssl(folder, line.split(" "));
  await Deno.writeTextFile(`${folder}/conf`, CONFIG);
  await Deno.writeTextFile(`${folder}/index`, "");
  await Deno.writeTextFile(`${folder}/serial`, "01\n");

  async function make(name, request, sign) {
    await run(`ecparam -name prime256v1 -genkey -noout -out ${name}.key`);
    await run(
      `req -config conf -new -key ${name}.key -subj /CN=${name} ${request}`,
    );
    if (sign) await run(sign);
    const [certFile, keyFile] = ["pem", "key"].map((end) =>
      `${folder}/${name}.${end}`
    );
    const cert = await Deno.readTextFile(certFile);
    return { cert, key: await Deno.readTextFile(keyFile), certFile, keyFile };
  }
  const authority = (name) =>
    make(name, `-x509 ${VALID} -extensions authority -out ${name}.pem`);
  const issue = (name, use, period = VALID) =>
    make(
      name,
      "-out request",
      `ca -config conf -batch -notext -cert ca.pem -keyfile ca.key -in request -extensions ${use} ${period} -out ${name}.pem`,
    );
  return {
    ca: await authority("ca"),
    otherCa: await authority("other"),
    server: await issue("server", "loopback"),
    expired: await issue("expired", "loopback", PAST),
    elsewhere: await issue("elsewhere", "elsewhere"),
    client: await issue("client", "device"),
  };
}

let made;

/**
 * Throwaway certificates, each `{ cert, key, certFile, keyFile }`. `ca` signs
 * all but `otherCa`. `server` and `expired` name the loopback host, and
 * `elsewhere` names `broker.test`.
 */
export function certificates() {
  return made ??= generate();
}
