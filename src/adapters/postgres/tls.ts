import { createPrivateKey } from "node:crypto";
import { readFileSync } from "node:fs";
import type { ConnectionOptions, SecureVersion } from "node:tls";

export type TlsOptions = ConnectionOptions;

/**
 * What the URL asks of TLS beyond the driver's own parameters, if anything. The driver lays this over the certificate
 * files that it reads. `host` is the name to check when the connection goes to `hostaddr`.
 */
export function tlsOptions(
  given: URLSearchParams,
  { mode, hasCa, host }: { mode: string | null; hasCa: boolean; host: string | undefined },
): TlsOptions | undefined {
  const [identity, key, passphrase] = ["sslidentity", "sslkey", "sslpassword"].map((name) =>
    given.get(name) ?? undefined
  );
  const version = (name: string): SecureVersion | undefined =>
    given.get(`ssl_${name}_protocol_version`) as SecureVersion;
  const extras: TlsOptions = {
    ...identity && { pfx: readFileSync(identity), passphrase },
    ...key && passphrase &&
      { key: createPrivateKey({ key: readFileSync(key), passphrase }).export({ type: "pkcs8", format: "pem" }) },
    // Nothing older than 1.2 is ever spoken.
    ...version("min") === "TLSv1.3" && { minVersion: "TLSv1.3" },
    ...version("max") === "TLSv1.2" && { maxVersion: "TLSv1.2" },
    ...host && mode === "verify-full" && { servername: host.replace(/:\d+$/, "") },
  };
  if (mode === "disable" || Object.keys(extras).length === 0) return undefined;
  if (mode === "verify-full" || given.get("sslrootcert") === "system") return extras;
  return {
    ...extras,
    ...hasCa || mode === "verify-ca" ? { checkServerIdentity: () => undefined } : { rejectUnauthorized: false },
  };
}
