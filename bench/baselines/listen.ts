export function listen(handler: (request: Request) => Response | Promise<Response>): void {
  Deno.serve({ hostname: "127.0.0.1", port: Number(Deno.env.get("PORT")) }, handler);
}
