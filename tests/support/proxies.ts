import type { SettingOptions } from "../../src/adapters/settings/options.ts";
import { Api } from "./api.ts";
import { serveOn, startSite } from "./browser.ts";
import { Daemon, freePort, isListening, tempDirectory } from "./process.ts";
import { findProgram } from "./programs.ts";
import { ROOT } from "./service.ts";

/** Shows the headers that it was sent, and echoes on a WebSocket. */
async function echo(request: Request) {
  if (request.headers.get("Upgrade") === "websocket") {
    const username = request.headers.get("X-Username");
    const { socket, response } = Deno.upgradeWebSocket(request);
    socket.onmessage = ({ data }) => socket.send(`${username}: ${data}`);
    return response;
  }
  const status = Number(new URL(request.url).searchParams.get("status") ?? 200);
  const seen = {
    ...Object.fromEntries(request.headers),
    method: request.method,
    bytes: (await request.bytes()).length,
  };
  return Response.json(seen, {
    status: request.method === "OPTIONS" ? 200 : status,
    headers: {
      "Cache-Control": "private, no-cache",
      "CDN-Cache-Control": "max-age=60",
      "Surrogate-Control": "max-age=60",
    },
  });
}

const PROXIES = {
  nginx(path: string, adapt: (file: string) => string) {
    const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((name) =>
      `${name}_temp_path ${path}/${name};`
    );
    const example = adapt("nginx/baton.conf").replace("/var/log/nginx", path);
    Deno.writeTextFileSync(
      `${path}/nginx.conf`,
      `daemon off; master_process off; pid ${path}/pid; events {}\nhttp {\naccess_log off;\n${
        temporary.join("\n")
      }\n${example}}\n`,
    );
    return new Daemon(findProgram("nginx")!, ["-e", "stderr", "-c", `${path}/nginx.conf`]);
  },
  caddy(path: string, adapt: (file: string) => string) {
    Deno.writeTextFileSync(
      `${path}/Caddyfile`,
      `{\nadmin off\nauto_https off\ndefault_bind 127.0.0.1\n}\n${adapt("caddy/Caddyfile")}`,
    );
    const env = { HOME: path, XDG_CONFIG_HOME: path, XDG_DATA_HOME: path };
    return new Daemon(findProgram("caddy")!, ["run", "--config", "Caddyfile"], { cwd: path, env });
  },
  traefik(path: string, adapt: (file: string) => string, port: number) {
    Deno.writeTextFileSync(`${path}/baton.yaml`, adapt("traefik/baton.yaml"));
    return new Daemon(findProgram("traefik")!, [
      `--entryPoints.web.address=127.0.0.1:${port}`,
      "--entryPoints.web.transport.lifeCycle.graceTimeOut=1ms",
      `--providers.file.filename=${path}/baton.yaml`,
      "--global.checkNewVersion=false",
    ]);
  },
};

/** For nginx and Caddy, with a folder of `certificates`. */
function overTls(configuration: string, folder: string | undefined) {
  return !folder ? configuration : configuration
    .replace(
      "listen 127.0.0.1:8080;",
      `listen 127.0.0.1:8080 ssl; ssl_certificate ${folder}/server.pem; ssl_certificate_key ${folder}/server.key;`,
    )
    .replace(/^http(:\/\/localhost:8080 \{)/m, `https$1\ntls ${folder}/server.pem ${folder}/server.key`);
}

/** An example configuration on the real proxy, before a Baton with a fake clock and an application that echoes. */
export async function startProxy(
  name: keyof typeof PROXIES,
  { tlsFolder, ...options }: SettingOptions & { tlsFolder?: string } = {},
  edit = (configuration: string) => configuration,
) {
  await using stack = new AsyncDisposableStack();
  const { path } = stack.use(tempDirectory());
  const [port, applicationPort] = [freePort(), freePort()];
  const url = `${tlsFolder ? "https" : "http"}://localhost:${port}`;
  const baton = stack.use(await startSite({ issuer: `${url}/auth`, trustedProxies: ["127.0.0.1"], ...options }));
  stack.use(serveOn(applicationPort, echo));
  const ports: Record<string, number> = { 8000: baton.port, 3000: applicationPort, 8080: port };
  const proxy = stack.use(
    PROXIES[name](
      path,
      (file) =>
        overTls(edit(Deno.readTextFileSync(`${ROOT}examples/${file}`)), tlsFolder).replace(
          /:(8000|3000|8080)\b/g,
          (_, old) => `:${ports[old]}`,
        ),
      port,
    ),
  );
  // Traefik listens before it has read its routes.
  await proxy.waitUntil(async () =>
    await isListening(port) && (tlsFolder !== undefined || (await Api.at(url).get("/auth/healthz")).status === 200)
  );
  return Object.assign(stack.move(), {
    url,
    baton,
    clock: baton.clock,
    proxy,
    accessLog: () => Deno.readTextFileSync(`${path}/access.log`),
    site: Api.at(url),
    auth: Api.at(`${url}/auth`),
  });
}

export function demanding(permission: string) {
  return (configuration: string) => configuration.replace(/^([^#\n]*\/verify\?[\w=]+)/m, `$1&permission=${permission}`);
}
