import * as z from "zod";
import { userInBrowser } from "../../../../adapters/http/pages/enter.tsx";
import { field, page, sendNoReferrer } from "../../../../adapters/http/pages/page.tsx";
import { html, redirect } from "../../../../adapters/http/pages/shell/html.ts";
import { linkVisit } from "../../../../adapters/http/pages/shell/mailed_link.ts";
import type { PageServices, Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import type { Route } from "../../../../adapters/http/routing/route.ts";
import { userWithEmail } from "../../../../application/accounts/find_user.ts";
import { emailTaken } from "../../../../domain/accounts/user.ts";
import { hasCode } from "../../../../domain/errors.ts";
import { invalidLink, readVerifyLink, verifiedBy, verifyEmail } from "../../application/verify_email.ts";
import { DeadLinkPage, TakenPage, VerifiedPage, VerifyPage } from "./views.tsx";

/** The page that an address's link opens, whatever has become of the link. */
export function verifyPages(services: PageServices): Route[] {
  const { ports } = services;
  const spec = { path: "/verify", access: "public", amend: sendNoReferrer } as const;
  const link = z.object({ token: field });

  async function show(request: Request, given: Visit, token: string): Promise<Response> {
    const visit = { ...given, here: given.link("/verify", { token }) };
    const live = await readVerifyLink(ports, token).catch((error: unknown) => {
      if (!hasCode(error, "invalid_link")) throw error;
    });
    const user = live?.user ?? await verifiedBy(ports, token);
    if (!user) return html(<DeadLinkPage visit={visit} />, invalidLink());
    const held = await userInBrowser(services, request);
    const props = { visit, username: user.username, other: held?.id === user.id ? undefined : held?.username };
    if (!live) return html(<VerifiedPage {...props} email={user.email ?? ""} />);
    const { email } = live;
    const owner = await userWithEmail(ports, email);
    if (!owner || owner.id === user.id) return html(<VerifyPage {...{ ...props, token, email }} />);
    // Whoever reads this address's mail could learn as much from a reset.
    return html(<TakenPage {...{ ...props, email }} owner={owner.username} />, emailTaken());
  }

  return [
    // Mail scanners open links, so only the button spends this one.
    page(
      services,
      { ...spec, method: "GET", summary: "The page that an address's link opens", query: link },
      async ({ c, query: { token } }, visit) => show(c.req.raw, await linkVisit(services, visit, token), token),
    ),

    page(
      services,
      { ...spec, method: "POST", summary: "Verify an address", body: link, repeat: "anew" },
      async ({ c, body: { token }, caller }, given) => {
        const visit = await linkVisit(services, given, token);
        try {
          await verifyEmail(ports, { token, caller });
        } catch (error) {
          if (!hasCode(error, "invalid_link") && !hasCode(error, "email_taken")) throw error;
          if (!await verifiedBy(ports, token)) return show(c.req.raw, visit, token);
        }
        return redirect(visit.link("/verify", { token }));
      },
    ),
  ];
}
