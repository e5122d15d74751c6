import type { Context } from "hono";
import { issueResetToken, type ResetToken } from "../../../application/accounts/password_reset.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { AdminCaller } from "../../../domain/caller.ts";
import type { Principal } from "../../../domain/sessions/access_token.ts";
import { resetLinkView } from "../../json/records.ts";
import type { Notice } from "../../texts/text.ts";
import { Flash } from "./shell/flash.ts";
import { redirect } from "./shell/html.ts";
import type { PageServices, Visit } from "./shell/visit.ts";
import { userPath, type UserProps } from "./views/user.tsx";

/** The reset link that an admin has just issued, for the page that follows. */
export class ShownResetLinks {
  readonly #services: PageServices;
  readonly #flash: Flash<ResetToken>;

  constructor(services: PageServices) {
    this.#services = services;
    this.#flash = new Flash(services);
  }

  async issue(
    { c, principal, caller }: { c: Context; principal: Principal; caller: AdminCaller },
    visit: Visit,
    { user, notice }: { user: User; notice?: Notice },
  ): Promise<Response> {
    const value = await issueResetToken(this.#services.ports, user, caller);
    const response = redirect(visit.link(userPath(user), { show: "link", notice }));
    return this.#flash.keep(c.req.raw, response, { key: keyOf(principal, user), value });
  }

  /** Only while it works. */
  read({ c, principal }: { c: Context; principal: Principal }, user: User): UserProps["resetLink"] {
    const { ports: { crypto, clock }, settings } = this.#services;
    const kept = c.req.query("show") === "link" ? this.#flash.read(c.req.raw, keyOf(principal, user)) : undefined;
    const works = kept && user.passwordReset?.tokenHash === crypto.digest(kept.token) && clock.now() < kept.expiresAt;
    return works ? resetLinkView(kept, settings.issuer) : undefined;
  }
}

function keyOf(admin: Principal, user: User): string {
  return `reset link ${admin.id} ${user.id}`;
}
