import { STORE_DEADLINE_MS } from "../../../adapters/time/deadline.ts";
import { post, TIMEOUT_MS } from "../../../adapters/webhooks/post.ts";
import type { Sender } from "../../../application/outbox/deliver.ts";
import type { AppLogin } from "../application/id_tokens.ts";
import { logoutNotice } from "../application/logout_notices.ts";
import type { AppNeeds } from "../application/ports.ts";

/** OpenID Connect Back-Channel Logout section 2.5. */
export function logoutSender(ports: AppNeeds<"clients" | "idTokens" | "crypto" | "clock">): Sender {
  return {
    timeoutMs: TIMEOUT_MS + 2 * STORE_DEADLINE_MS,
    staysGivenUp: true,
    async send(login: AppLogin) {
      const notice = await logoutNotice(ports, login);
      if (!notice) return;
      await post(notice.uri, `logout_token=${notice.token}`, {
        headers: { "Content-Type": "application/x-www-form-urlencoded" },
        clock: ports.clock,
        // Section 2.8: the app has looked at the token. Sent again later, it could end the user's next login.
        finalStatuses: [400],
      });
    },
  };
}
