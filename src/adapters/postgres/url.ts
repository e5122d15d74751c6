import process from "node:process";
import { SetupError } from "../../domain/errors.ts";
import { type TlsOptions, tlsOptions } from "./tls.ts";

// Hosts hand out URLs written for libpq or Prisma. The driver sends a parameter that it does not know to the server,
// which refuses it, so each of theirs is honoured here, dropped where that is harmless, or refused by name.

/** Tuning that Baton sets itself, and features that change nothing while they are only allowed. */
const HARMLESS = new Set(
  `
  connection_limit pool_timeout socket_timeout max_connection_lifetime max_idle_connection_lifetime supa uselibpqcompat
  client_encoding fallback_application_name keepalives keepalives_idle keepalives_interval keepalives_count
  tcp_user_timeout gssencmode gsslib gssdelegation krbsrvname sslcompression sslcertmode sslsni sslkeylogfile
  min_protocol_version max_protocol_version load_balance_hosts replication`.trim().split(/\s+/),
);

/** Each is a demand that Baton cannot meet, and dropping it would connect with less protection or to another place. */
const UNSUPPORTED =
  /^(gssencmode=require|replication=(?!false|off|no|0)|(sslcrl|sslcrldir|requirepeer|service|scram_\w+|oauth_\w+)=)/;

/** Read by `tlsOptions`, not by the driver. */
const TLS_EXTRAS = ["sslidentity", "sslpassword", "ssl_min_protocol_version", "ssl_max_protocol_version"];

export interface PostgresTarget {
  /** With only what the driver understands. */
  url: string;
  /** The URL says that it leads to a transaction pooler. One that does not say so may as well. */
  pooled: boolean;
  schema: string | undefined;
  passfile: string | undefined;
  /** No `sslmode` was chosen, so TLS is used if the server takes it. */
  prefersTls: boolean;
  tls: TlsOptions | undefined;
}

/** Not through `URL`, which cannot read a list of hosts. */
export function postgresTarget(url: string): PostgresTarget {
  const [base, query = ""] = url.split(/\?(.*)/s);
  const given = new URLSearchParams(query);
  const kept = new URLSearchParams([...given].filter(([name]) => !HARMLESS.has(name) && !TLS_EXTRAS.includes(name)));
  function take(name: string): string | undefined {
    const value = kept.get(name) || undefined;
    kept.delete(name);
    return value;
  }

  const [unsupported] = [...given].find((parameter) => UNSUPPORTED.test(parameter.join("="))) ?? [];
  if (unsupported) {
    throw new SetupError(`DATABASE_URL asks for ${unsupported}, which Baton cannot honour. Take it out.`);
  }
  if (!/^[1-9]\d*$/.test(given.get("max") ?? "1")) {
    throw new SetupError("DATABASE_URL must give max as a whole number from 1.");
  }

  const hosts = given.get("host") ?? base.slice(base.indexOf("://") + 3).split("/")[0].replace(/.*@/s, "");
  const address = take("hostaddr");
  if (address) kept.set("host", address);
  if (address && !kept.has("port") && /:\d+$/.test(hosts)) kept.set("port", hosts.replace(/.*:/, ""));
  const wanted = take("target_session_attrs") ??
    (hosts.includes(",") && !process.env.PGTARGETSESSIONATTRS && "primary");
  if (wanted && wanted !== "any") kept.set("target_session_attrs", wanted);

  if (take("requiressl") === "1" && !kept.has("sslmode")) kept.set("sslmode", "require");
  // To Prisma, `sslcert` is the authority. To libpq it is the client's, and then it comes with a key.
  if (kept.has("sslcert") && !kept.has("sslkey") && !kept.has("sslrootcert")) kept.set("sslrootcert", take("sslcert")!);
  if (take("sslaccept") === "strict" && kept.get("sslmode") !== "disable") kept.set("sslmode", "verify-full");
  const isChosen = [...kept.keys()].some((name) => /^ssl(mode|rootcert|cert|key)?$/.test(name)) ||
    Boolean(process.env.PGSSLMODE || process.env.PGSSL);

  const schema = take("schema");
  const pooled = [take("pgbouncer") === "true", take("statement_cache_size") === "0", given.get("prepare") === "false"];
  const passfile = take("passfile");
  return {
    url: `${base}?${kept}`,
    pooled: pooled.includes(true),
    schema: schema === "public" ? undefined : schema,
    passfile,
    prefersTls: !isChosen && !/^(\/|%2f)/i.test(hosts),
    tls: tlsOptions(given, { mode: kept.get("sslmode"), hasCa: kept.has("sslrootcert"), host: address && hosts }),
  };
}
