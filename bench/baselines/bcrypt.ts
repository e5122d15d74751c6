// bcrypt alone: one comparison a request, and no store or token. One runs at a time, since there is one core.

import bcrypt from "bcrypt";
import pLimit from "p-limit";
import { listen } from "./listen.ts";

const hash = await bcrypt.hash(Deno.env.get("PASSWORD")!, Number(Deno.env.get("COST")));
const inTurn = pLimit(1);

listen(async (request) => {
  const { password }: { password: string } = await request.json();
  return new Response(null, { status: await inTurn(() => bcrypt.compare(password, hash)) ? 200 : 401 });
});
