import { createServer, type RequestListener } from "node:http";
import { connectBaton, type NodeMiddleware, requirePermission, requireRole } from "baton-auth/node";
import express from "express";
import type { ConnectOptions } from "../../src/sdk/middleware/connect.ts";
import { OWN_HEADERS, testLayer } from "../sdk/layers.ts";
import { Api } from "../support/api.ts";
import { freePort } from "../support/process.ts";

async function listen(handler: RequestListener) {
  const port = freePort();
  const server = createServer(handler);
  await new Promise<void>((resolve) => server.listen(port, "127.0.0.1", resolve));
  return {
    app: new Api((path, init, from) =>
      fetch(`http://127.0.0.1:${port}${path}`, {
        ...init,
        redirect: "manual",
        headers: { ...init.headers, "X-Forwarded-For": from },
      })
    ),
    // This layer cannot wait at the moment of writing, so it looks for a logout on a timer.
    catchUpMs: 1000,
    [Symbol.asyncDispose]() {
      server.closeAllConnections();
      return new Promise<void>((resolve) => server.close(() => resolve()));
    },
  };
}

function guards(options: ConnectOptions): Record<string, NodeMiddleware[]> {
  const baton = connectBaton(options);
  return {
    "/who": [baton.authenticate(), baton.authenticate()],
    "/page": [baton.authenticate({ redirectToLogin: true })],
    "/socket": [baton.authenticate({ verifyOnly: true })],
    "/write": [baton.authenticate(), requirePermission("posts:write")],
    "/team": [baton.authenticate(), baton.requireMember((req) => req.headers["x-team"] as string, "members:invite")],
    "/admin": [baton.authenticate(), requireRole("admin")],
  };
}

testLayer("Express", (options, pause) => {
  const app = express();
  for (const [path, chain] of Object.entries(guards(options))) app.use(path, ...chain);
  app.use(express.json(), async (req: { user: unknown }, res: express.Response) => {
    await pause();
    res.set(OWN_HEADERS).json(req.membership ?? req.user);
  });
  return listen(app);
});

// As Fastify does, this gives its headers to writeHead, where they replace any that were set before.
testLayer("node:http", (options, pause) => {
  const chains = guards(options);
  return listen(async (req, res) => {
    for (const guard of chains[req.url!.split("?")[0]]) await new Promise((next) => guard(req, res, next));
    await pause();
    res.writeHead(200, { ...OWN_HEADERS, "Content-Type": "application/json" }).end(
      JSON.stringify(Reflect.get(req, "membership") ?? Reflect.get(req, "user")),
    );
  });
});
