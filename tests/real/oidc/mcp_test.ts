import assert from "node:assert/strict";
import { createServer } from "node:http";
import { Client, StreamableHTTPClientTransport, UnauthorizedError } from "@modelcontextprotocol/client";
import { createMcpHandler, McpServer } from "@modelcontextprotocol/server";
import * as hono from "baton-auth/hono";
import * as node from "baton-auth/node";
import * as web from "baton-auth/web";
import { Hono } from "hono";
import { Api } from "../../support/api.ts";
import { assertUsable, logIn, press, serveOn, startBrowser, startSite } from "../../support/browser.ts";
import { certificates } from "../../support/certificates.ts";
import { MINUTE, SECOND } from "../../support/instance.ts";
import { freePort, tempDirectory } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { SERVICE_KEY } from "../../support/service.ts";
import { startIssuer } from "./apps.ts";

const mcp = createMcpHandler(({ authInfo }) => {
  const server = new McpServer({ name: "notes", version: "1" });
  server.registerTool("whoami", {}, () => ({ content: [{ type: "text", text: authInfo.extra.username }] }));
  return server;
});
const serveAs = (request, { clientId, scopes, expiresAt, username }) =>
  mcp.fetch(request, { authInfo: { token: "", clientId, scopes, expiresAt, extra: { username } } });

/** The same MCP server behind each form of the middleware. */
const SERVERS = {
  hono(options, resource, port) {
    const baton = hono.connectBaton(options);
    const app = new Hono().use(baton.protectedResource({ resource })).use(baton.authenticate({ audience: resource }));
    app.get("/write", hono.requireScope("notes:read notes:write"), (c) => c.text(""));
    return serveOn(port, app.all("/mcp", (c) => serveAs(c.req.raw, c.var.user)).fetch);
  },
  web(options, resource, port) {
    const baton = web.connectBaton(options);
    const metadata = baton.protectedResource({ resource });
    return serveOn(port, async (request) => {
      const demands = request.url.endsWith("/write") && { scope: "notes:read notes:write" };
      const { response, user } = await baton.authenticate(request, { audience: resource, ...demands });
      return await metadata(request) ?? response ?? serveAs(request, user);
    });
  },
  node(options, resource, port) {
    const baton = node.connectBaton(options);
    const [metadata, guard] = [baton.protectedResource({ resource }), baton.authenticate({ audience: resource })];
    async function serve(req, res) {
      const body = req.method === "POST" ? Buffer.concat(await Array.fromAsync(req)) : undefined;
      const reply = await serveAs(new Request(resource, { method: req.method, headers: req.headers, body }), req.user);
      res.writeHead(reply.status, Object.fromEntries(reply.headers)).end(await reply.text());
    }
    const demand = node.requireScope("notes:read notes:write");
    const server = createServer((req, res) =>
      metadata(
        req,
        res,
        () => guard(req, res, () => req.url === "/write" ? demand(req, res, () => res.end()) : serve(req, res)),
      )
    ).listen(port, "127.0.0.1");
    return { [Symbol.asyncDispose]: () => new Promise((resolve) => server.close(resolve).closeAllConnections()) };
  },
};

/** One process of an agent, which keeps what it has saved in `saved`. */
function agent(resource, redirectUrl, saved, { from = "192.0.2.1", clientMetadataUrl } = {}) {
  const authProvider = {
    redirectUrl,
    clientMetadataUrl,
    clientMetadata: {
      client_name: "Agent",
      redirect_uris: [redirectUrl],
      grant_types: ["authorization_code", "refresh_token"],
    },
    clientInformation: () => saved.client,
    saveClientInformation: (client) => void (saved.client = client),
    tokens: () => saved.tokens,
    saveTokens: (tokens) => void (saved.tokens = tokens),
    codeVerifier: () => saved.verifier,
    saveCodeVerifier: (verifier) => void (saved.verifier = verifier),
    discoveryState: () => saved.discovery,
    saveDiscoveryState: (state) => void (saved.discovery = state),
    redirectToAuthorization: (url) => void (saved.loginUrl = url.href),
    invalidateCredentials: () => void (saved.tokens = undefined),
  };
  const via = (url, init) =>
    fetch(url, { ...init, headers: [...new Headers(init?.headers), ["X-Forwarded-For", from]] });
  const transport = () => new StreamableHTTPClientTransport(new URL(resource), { authProvider, fetch: via });
  async function whoami() {
    const client = new Client({ name: "agent", version: "1" });
    await client.connect(transport());
    return await client.callTool({ name: "whoami" }).then(({ content }) => content[0].text).finally(() =>
      client.close()
    );
  }
  async function logInBy(page) {
    await assert.rejects(whoami(), UnauthorizedError);
    await page.goto(saved.loginUrl);
    await logIn(page);
    await assertUsable(page);
    await press(page, "Allow");
    await transport().finishAuth(new URL(page.url()).searchParams);
  }
  return { whoami, logInBy };
}

for (const [name, start] of Object.entries(SERVERS)) {
  testWith(["chromium"], `the official MCP client and server work through the ${name} middleware`, async (t) => {
    const ports = [freePort(), freePort()];
    const [notes, files] = ports.map((port) => `http://localhost:${port}/mcp`);
    const resources = { [notes]: { name: "Notes", scopes: ["notes:read"], open: true }, [files]: { open: true } };
    await using site = await startSite({ resources, serviceKey: SERVICE_KEY, trustedProxies: ["127.0.0.1"] });
    await using stack = new AsyncDisposableStack();
    [notes, files].forEach((url, index) =>
      stack.use(start({ url: site.url, serviceKey: SERVICE_KEY, clock: site.clock }, url, ports[index]))
    );
    const callback = stack.use(serveOn(freePort(), () => new Response("done"))).url;
    const page = await stack.use(await startBrowser()).open({ viewport: { width: 360, height: 740 } });
    await site.api.signup("alice");
    const saved = {};
    const first = agent(notes, callback, saved);

    await t.step("it registers, logs in and calls a tool", async () => {
      await first.logInBy(page);
      assert.equal(await first.whoami(), "alice");
    });

    await t.step("its token opens no other resource, and a refusal names the scopes that it lacks", async () => {
      const challenge = async (url) =>
        (await Api.at(url).get("", { token: saved.tokens.access_token })).headers.get("WWW-Authenticate");
      assert.match(
        await challenge(files),
        new RegExp(`invalid_token.*resource_metadata=".*${ports[1]}/.well-known/oauth-protected-resource/mcp"`),
      );
      assert.match(
        await challenge(notes.replace("mcp", "write")),
        /"insufficient_scope", scope="notes:read notes:write", resource_metadata/,
      );
    });

    const copies = [structuredClone(saved), structuredClone(saved)];
    await t.step("it refreshes, and a second process replays the spent token minutes later", async () => {
      site.clock.advance(16 * MINUTE);
      assert.equal(await first.whoami(), "alice");
      assert.notEqual(saved.tokens.refresh_token, copies[0].tokens.refresh_token);
      site.clock.advance(8 * MINUTE);
      assert.equal(await agent(notes, callback, copies[0]).whoami(), "alice");
      assert.equal(await first.whoami(), "alice");
    });

    await t.step("a replay from another network ends the grant", async () => {
      await assert.rejects(agent(notes, callback, copies[1], { from: "198.51.100.1" }).whoami(), UnauthorizedError);
      site.clock.advance(2 * SECOND);
      await assert.rejects(first.whoami(), UnauthorizedError);
    });
  });
}

testWith(
  ["chromium", "openssl"],
  "the official client names itself by a metadata document, which is fetched with care",
  async () => {
    using data = tempDirectory();
    using tls = await certificates();
    await using stack = new AsyncDisposableStack();
    const [port, hostPort] = [freePort(), freePort()];
    const [resource, host] = [`http://localhost:${port}/mcp`, `https://localhost:${hostPort}`];
    const callback = stack.use(serveOn(freePort(), () => new Response("done"))).url;
    const documentOf = (url) => ({
      client_id: url,
      client_name: "Agent",
      redirect_uris: ["http://localhost"],
      token_endpoint_auth_method: "none",
    });
    const [cert, key] = ["pem", "key"].map((end) => Deno.readTextFileSync(`${tls.path}/server.${end}`));
    stack.use(Deno.serve({ hostname: "127.0.0.1", port: hostPort, cert, key, onListen() {} }, ({ url }) => {
      if (url.endsWith("/moved")) return Response.redirect(`${host}/agent.json`);
      if (url.endsWith("/page")) return new Response("<h1>");
      return Response.json({ ...documentOf(url), padding: url.endsWith("/large") ? "x".repeat(6000) : "" });
    }));
    const service = stack.use(
      await startIssuer({
        BATON_DATA_DIR: data.path,
        BATON_SERVICE_KEY: SERVICE_KEY,
        BATON_RESOURCES: JSON.stringify({ [resource]: { open: true } }),
        BATON_APP_DOCUMENT_HOSTS: "localhost",
        NODE_EXTRA_CA_CERTS: `${tls.path}/ca.pem`,
      }),
    );
    stack.use(SERVERS.hono({ url: service.url, serviceKey: SERVICE_KEY }, resource, port));
    await service.api.signup("alice");
    const saved = {};
    const client = agent(resource, callback, saved, { clientMetadataUrl: `${host}/agent.json` });
    await client.logInBy(await stack.use(await startBrowser()).open());
    assert.deepEqual([await client.whoami(), saved.client.client_id], ["alice", `${host}/agent.json`]);
    for (
      const [path, fault] of Object.entries({ moved: /answered 302/, page: /is not JSON/, large: /larger than 5 KB/ })
    ) {
      assert.match((await service.api.get(`/oauth/authorize?client_id=${host}/${path}`)).text, fault);
    }
  },
);
