// Bare Hono: one route and no middleware. It is sent Baton's requests, checks nothing, and gives a reply of Baton's size.

import { Hono } from "hono";
import { listen } from "./listen.ts";

const principal = {
  id: crypto.randomUUID(),
  username: "user100@example.com",
  roles: ["user"],
  permissions: [],
  sessionId: crypto.randomUUID().slice(0, 22),
};

listen(new Hono().get("/me", (c) => c.json(principal)).fetch);
