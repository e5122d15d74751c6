import { BadValue } from "./parsers.ts";

export interface RedisTarget {
  mode: "single" | "sentinel" | "cluster";
  tls: boolean;
  /** The server, the Sentinels, or some of the Cluster's nodes. */
  nodes: { host: string; port: number }[];
  username?: string;
  password?: string;
  database: number;
  masterName: string;
  sentinelUsername?: string;
  sentinelPassword?: string;
  /** A file of the certificate authorities to trust in place of the system's. */
  caFile?: string;
}

// `URL` cannot read a list of hosts.
const FORMAT = /^redis(s)?(?:\+(sentinel|cluster))?:\/\/(?:([^:@/]*)(?::([^/]*))?@)?([^@/?]+)(\/[^?]*)?(\?.*)?$/;
const NODE = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i;
const PARAMETERS = ["ca", "sentinelUsername", "sentinelPassword"];

export function redisUrl(text: string): RedisTarget {
  const [, tls, mode = "single", username, password, hosts, path = "", query] = FORMAT.exec(text) ?? malformed();
  const segments = path.split("/").filter(Boolean);
  const masterName = mode === "sentinel" ? segments.shift() ?? malformed() : "";
  const database = Number(segments.shift() ?? 0);
  const nodes = hosts.split(",").map((node) => parseNode(node, mode === "sentinel" ? 26379 : 6379));
  const parameters = new URLSearchParams(query);

  if (segments.length > 0 || !Number.isInteger(database) || (mode === "single" && nodes.length > 1)) malformed();
  if (mode === "cluster" && database !== 0) throw new BadValue("must name no database number for a Cluster");
  if ([...parameters.keys()].some((name) => !PARAMETERS.includes(name))) {
    throw new BadValue(`takes only the parameters ${PARAMETERS.join(", ")}`);
  }
  if (parameters.has("ca") && !tls) throw new BadValue("must start with rediss to use the parameter ca");
  return {
    mode: mode as RedisTarget["mode"],
    tls: tls !== undefined,
    nodes,
    username: unescaped(username),
    password: unescaped(password),
    database,
    masterName,
    sentinelUsername: parameters.get("sentinelUsername") ?? undefined,
    sentinelPassword: parameters.get("sentinelPassword") ?? undefined,
    caFile: parameters.get("ca") ?? undefined,
  };
}

function parseNode(text: string, defaultPort: number): { host: string; port: number } {
  const [, ipv6, name, port = defaultPort] = NODE.exec(text) ?? malformed();
  return Number(port) <= 65535 ? { host: ipv6 ?? name, port: Number(port) } : malformed();
}

export function unescaped(text: string | undefined): string | undefined {
  try {
    return text ? decodeURIComponent(text) : undefined;
  } catch {
    throw new BadValue("must have its user and password percent-encoded (a % is %25)");
  }
}

function malformed(): never {
  throw new BadValue(
    "must be like redis://:password@host:6379/0, redis+sentinel://host1,host2/master or redis+cluster://host1,host2 " +
      "(rediss for TLS)",
  );
}
