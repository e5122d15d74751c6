// bcrypt alone: one comparison a request, and no store or token. One runs at a time, since there is one core.

import bcrypt from "bcrypt";
import { FairQueue } from "../../src/adapters/passwords/fair_queue.ts";
import { listen } from "./listen.ts";

const hash = await bcrypt.hash(Deno.env.get("PASSWORD")!, Number(Deno.env.get("COST")));
const queue = new FairQueue({ maxRunning: 1, maxWaiting: Infinity });

listen(async (request) => {
  const { password }: { password: string } = await request.json();
  return new Response(null, { status: await queue.run(null, () => bcrypt.compare(password, hash)) ? 200 : 401 });
});
