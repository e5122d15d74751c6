import { mustRun, tempDirectory, unprivileged } from "./process.ts";

/** A folder with an authority (`ca.pem`), a certificate of its own (`server.pem`, `server.key`) and `other.pem`. */
export async function certificates({ names = "DNS:localhost" } = {}) {
  const directory = tempDirectory();
  const { path } = directory;
  const openssl = (line: string) => mustRun("openssl", line.split(" "), { cwd: path });
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1";
  await openssl(`${request} -subj /CN=authority -keyout ca.key -out ca.pem`);
  await openssl(`${request} -subj /CN=stranger -keyout other.key -out other.pem`);
  await openssl(
    `${request} -subj /CN=${/DNS:([^,]+)/.exec(names)?.[1] ?? "server"} -CA ca.pem -CAkey ca.key ` +
      `-keyout server.key -out server.pem -addext subjectAltName=${names} -addext basicConstraints=CA:FALSE`,
  );
  for (const owned of [path, `${path}/server.key`]) unprivileged(owned);
  return directory;
}
