import { empty } from "../../../../adapters/http/routing/replies.ts";
import { parameter, type Route, route } from "../../../../adapters/http/routing/route.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import { userNamed } from "../../../../application/accounts/manage_users.ts";
import { unlinkAccount } from "../../application/link_accounts.ts";
import type { ProviderPorts } from "../../application/ports.ts";

export function outsideRoutes({ ports }: Services<ProviderPorts>): Route[] {
  return [
    route({
      access: "admin",
      method: "DELETE",
      path: "/admin/users/:username/links/:provider",
      summary: "Unlink a user's account at an outside provider",
      reply: { status: 204 },
      errors: ["not_found", "last_way_in"],
    }, async ({ c, caller }) => {
      await unlinkAccount(
        ports,
        { user: await userNamed(ports, parameter(c, "username")), caller },
        parameter(c, "provider"),
      );
      return empty();
    }),
  ];
}
