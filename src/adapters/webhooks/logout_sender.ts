import { logoutNotice } from "../../application/apps/logout_notices.ts";
import type { Sender } from "../../application/outbox/deliver.ts";
import type { AppLogin } from "../../application/ports/id_tokens.ts";
import type { Needs } from "../../application/ports/ports.ts";
import { STORE_DEADLINE_MS } from "../time/deadline.ts";
import { post, TIMEOUT_MS } from "./senders.ts";

/** OpenID Connect Back-Channel Logout section 2.5. */
export function logoutSender(ports: () => Needs<"clients" | "idTokens" | "crypto">): Sender {
  return {
    timeoutMs: TIMEOUT_MS + 2 * STORE_DEADLINE_MS,
    isDormant: true,
    async send(login: AppLogin) {
      const notice = await logoutNotice(ports(), login);
      if (!notice) return;
      await post(notice.uri, `logout_token=${notice.token}`, { "Content-Type": "application/x-www-form-urlencoded" });
    },
  };
}
