import assert from "node:assert/strict";
import { request } from "node:http";
import { parse } from "yaml";
import { NAVIGATION } from "../../support/api.ts";
import { startSite } from "../../support/browser.ts";
import { MINUTE } from "../../support/instance.ts";
import { ROOT } from "../../support/service.ts";

// Envoy is played here as its manual describes it, from its example file, since Debian has no package of it.

const SITE = "localhost:8080";
const example = (file: string) => parse(Deno.readTextFileSync(`${ROOT}examples/${file}`));

interface Visit {
  method: string;
  uri: string;
  headers: Record<string, string>;
}

function ask({ method, uri, headers }: Visit): Visit {
  const [listener] = example("envoy/envoy.yaml").static_resources.listeners;
  const { allowed_headers, http_service } =
    listener.filter_chains[0].filters[0].typed_config.http_filters[0].typed_config;
  const allowed = ["authorization", ...allowed_headers.patterns.map(({ exact }: { exact: string }) => exact)];
  const [{ key, value }] = http_service.authorization_request.headers_to_add;
  const passed = Object.entries({ ...headers, "X-Forwarded-Proto": "http", "X-Forwarded-For": "192.0.2.1" })
    .filter(([name]) => allowed.includes(name.toLowerCase()));
  return {
    method,
    uri: http_service.path_prefix + uri,
    headers: { ...Object.fromEntries(passed), "Host": SITE, "Content-Length": "0", [key]: value },
  };
}

/** Not `fetch`, which would tidy the path and choose the Host. */
function send(port: number, { method, uri: path, headers }: Visit) {
  return new Promise<{ status?: number; location?: string; username?: unknown; Cookie: string }>((resolve, reject) => {
    request({ host: "127.0.0.1", port, method, path, headers, agent: false }, (reply) => {
      const { location, "x-username": username, "set-cookie": cookies = [] } = reply.resume().headers;
      resolve({
        status: reply.statusCode,
        location,
        username,
        Cookie: cookies.map((line) => line.split(";")[0]).join("; "),
      });
    }).on("error", reject).end();
  });
}

Deno.test("the Envoy example logs in, renews, checks the origin and logs out", async () => {
  await using site = await startSite({ issuer: `http://${SITE}/auth`, trustedProxies: ["127.0.0.1"] });
  const uri = "/a/verify/b?permission=theirs&renew=false&q=%26";
  const visit = (method: string, headers: Record<string, string>) => send(site.port, ask({ method, uri, headers }));
  const url = `http://${SITE}${uri}`;

  assert.equal((await visit("GET", {})).status, 401);
  assert.partialDeepStrictEqual(await visit("GET", NAVIGATION), {
    status: 303,
    location: `http://${SITE}/auth/account/login?return_to=${encodeURIComponent(url)}`,
  });
  let jar = await site.api.cookieSession();
  for (const method of ["GET", "POST"]) {
    site.clock.advance(15 * MINUTE);
    const { status, location, Cookie } = await visit(method, jar);
    assert.deepEqual([status, location], [307, url]);
    assert.partialDeepStrictEqual(await visit(method, jar = { Cookie }), { status: 200, username: "alice" });
  }
  assert.equal((await visit("POST", { ...jar, Origin: "https://evil.test" })).status, 403);
  await site.api.post("/logout", undefined, { headers: jar });
  assert.equal((await visit("GET", jar)).status, 401);
});

Deno.test("a visitor's path cannot lead from /verify to a public route", async () => {
  await using site = await startSite();
  for (
    const path of ["/../healthz", "/%2e%2e/healthz", "/..\\healthz", "/a/../../healthz", "/%0a", "/", "//", "/%ff"]
  ) {
    const { status } = await send(site.port, { method: "GET", uri: `/verify${path}`, headers: {} });
    assert.equal(status, 401, path);
  }
});
