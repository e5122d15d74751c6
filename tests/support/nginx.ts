import { Api } from "./api.ts";
import { Daemon, freePort, isListening, tempDirectory } from "./process.ts";
import { findProgram } from "./programs.ts";
import { ROOT, startService, type Variables } from "./service.ts";

/** The example configuration on real nginx, before a real Baton and an application that shows what it was sent. */
export async function startNginxExample(variables: Variables = {}, { permission = "" } = {}) {
  await using stack = new AsyncDisposableStack();
  const { path } = stack.use(tempDirectory());
  const port = freePort();
  const url = `http://localhost:${port}`;
  const service = stack.use(
    await startService({
      BATON_DATA_DIR: path,
      BATON_ISSUER: `${url}/auth`,
      BATON_TRUSTED_PROXIES: "127.0.0.1",
      ...variables,
    }),
  );
  const application = stack.use(Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    const status = Number(new URL(request.url).searchParams.get("status") ?? 200);
    return Response.json(Object.fromEntries(request.headers), {
      status,
      headers: { "Cache-Control": "private, no-cache" },
    });
  }));

  const example = Deno.readTextFileSync(`${ROOT}/examples/nginx/baton.conf`)
    .replace("127.0.0.1:8000", new URL(service.url).host).replace(
      "127.0.0.1:3000",
      `127.0.0.1:${application.addr.port}`,
    )
    .replace("127.0.0.1:8080", `127.0.0.1:${port}`).replace("/var/log/nginx", path)
    .replace("baton/verify?;", permission ? `baton/verify?permission=${permission};` : "$&");
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((name) =>
    `${name}_temp_path ${path}/${name};`
  );
  Deno.writeTextFileSync(
    `${path}/nginx.conf`,
    `daemon off; master_process off; pid ${path}/pid; events {}\nhttp {\naccess_log off;\n${
      temporary.join("\n")
    }\n${example}}\n`,
  );
  const nginx = stack.use(new Daemon(findProgram("nginx")!, ["-e", "stderr", "-c", `${path}/nginx.conf`]));
  await nginx.waitUntil(() => isListening(port));
  const accessLog = () => Deno.readTextFileSync(`${path}/access.log`);
  return Object.assign(stack.move(), {
    url,
    service,
    nginx,
    accessLog,
    site: Api.at(url),
    auth: Api.at(`${url}/auth`),
  });
}
