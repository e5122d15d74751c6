import { existsSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";

const PACKAGE_OF = {
  "redis-server": "redis-server",
  "postgres": "postgresql",
  "pgbouncer": "pgbouncer",
  "nginx": "nginx-light",
  "caddy": "caddy",
  "traefik": "traefik (from its makers or conda-forge)",
  "gitea": "gitea (from its makers or conda-forge)",
  "oauth2-proxy": "oauth2-proxy (from its makers or conda-forge)",
  "flask": "python3-flask python3-requests python3-authlib",
  "apache2": "apache2 libapache2-mod-auth-openidc",
  "chromium": "chromium",
  "oathtool": "oathtool",
  "zbarimg": "zbar-tools",
  "openssl": "openssl",
  "curl": "curl",
  "npm": "npm",
  "node": "nodejs",
  "git": "git",
  "wrk": "wrk",
};

export type Program = keyof typeof PACKAGE_OF;

export function findProgram(name: string): string | undefined {
  const versions = existsSync("/usr/lib/postgresql") ? readdirSync("/usr/lib/postgresql") : [];
  const directories = [
    ...versions.sort((a, b) => Number(b) - Number(a)).map((version) => `/usr/lib/postgresql/${version}/bin`),
    // Debian's Flask, not one that some other Python has.
    ...name === "flask" ? ["/usr/bin"] : [],
    ...(Deno.env.get("PATH") ?? "").split(delimiter),
    "/usr/sbin",
  ];
  return directories.map((directory) => join(directory, name)).find((path) => existsSync(path));
}

/** A test that needs installed programs. Without them it is skipped and says what to install; in CI it fails. */
export function testWith(programs: Program[], name: string, body: (t: Deno.TestContext) => void | Promise<void>) {
  const missing = programs.filter((program) => !findProgram(program)).map((program) => PACKAGE_OF[program]);
  if (missing.length === 0) return Deno.test(name, body);
  Deno.test({
    name: `${name} [SKIPPED: install ${missing.join(" ")}]`,
    ignore: !Deno.env.get("CI"),
    fn() {
      throw new Error(`CI skips no suite. Install: ${missing.join(" ")}`);
    },
  });
}
