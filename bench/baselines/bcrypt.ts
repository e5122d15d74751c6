// bcrypt alone: one comparison a request, and no store or token. One runs at a time, since there is one core.

import bcrypt from "bcrypt";
import { listen } from "./listen.ts";

const hash = await bcrypt.hash(Deno.env.get("PASSWORD")!, Number(Deno.env.get("COST")));
let previous = Promise.resolve(false);

listen(async (request) => {
  const { password }: { password: string } = await request.json();
  previous = previous.then(() => bcrypt.compare(password, hash));
  return new Response(null, { status: await previous ? 200 : 401 });
});
