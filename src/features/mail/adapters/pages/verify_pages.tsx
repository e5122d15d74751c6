import * as z from "zod";
import { userInBrowser } from "../../../../adapters/http/pages/enter.tsx";
import { field, page, sendNoReferrer, tick } from "../../../../adapters/http/pages/page.tsx";
import { html, redirect } from "../../../../adapters/http/pages/shell/html.ts";
import { linkVisit } from "../../../../adapters/http/pages/shell/mailed_link.ts";
import { formErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import { SignupMarks } from "../../../../adapters/http/pages/shell/signup_marks.ts";
import { destinationAt, type PageServices, type Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import type { Route } from "../../../../adapters/http/routing/route.ts";
import { userWithEmail } from "../../../../application/accounts/find_user.ts";
import { emailTaken, NO_PASSWORD } from "../../../../domain/accounts/user.ts";
import type { Caller } from "../../../../domain/caller.ts";
import { BatonError, hasCode } from "../../../../domain/errors.ts";
import { type Confirmation, needsPassword, OtherPassword, readSignupLink } from "../../application/address_signup.ts";
import {
  invalidLink,
  needsAccountProof,
  readVerifyLink,
  verifiedBy,
  verifyEmail,
} from "../../application/verify_email.ts";
import { mailText } from "../texts/text.ts";
import { DeadLinkPage, SignupLinkPage, TakenPage, VerifiedPage, VerifyPage } from "./views.tsx";

/** The page that an address's link opens, whatever has become of the link. */
export function verifyPages(services: PageServices): Route[] {
  const { ports } = services;
  const spec = { path: "/verify", access: "public", amend: sendNoReferrer } as const;
  const marks = new SignupMarks(services);
  const link = z.object({ token: field });

  // Whatever opens a page counts as a browser.
  const browserOf = (request: Request): Confirmation["browser"] =>
    marks.browserOf(request) ?? { markFor: () => undefined };

  async function show(
    request: Request,
    given: Visit,
    { token, caller, error, isWarned }: { token: string; caller: Caller; error?: BatonError; isWarned?: boolean },
  ): Promise<Response> {
    const visit = { ...given, here: given.link("/verify", { token }) };
    const signup = await readSignupLink(ports, token);
    if (signup && !await verifiedBy(ports, token)) {
      const { email } = signup;
      if (await userWithEmail(ports, email)) {
        return html(<TakenPage {...{ visit, email }} owner={email} username={email} other={undefined} />, emailTaken());
      }
      const asksPassword = await needsPassword(ports, signup, { browser: browserOf(request), caller });
      return html(
        <SignupLinkPage
          {...{ visit, token, email, asksPassword }}
          isWarned={isWarned || error instanceof OtherPassword}
          errors={error instanceof OtherPassword
            ? { password: mailText(visit).otherPassword }
            : error && formErrors(error, visit)}
        />,
        error,
      );
    }
    const live = await readVerifyLink(ports, token).catch((error: unknown) => {
      if (!hasCode(error, "invalid_link")) throw error;
    });
    const user = live?.user ?? await verifiedBy(ports, token);
    if (!user) return html(<DeadLinkPage visit={visit} />, invalidLink());
    const held = await userInBrowser(services, request);
    const props = {
      visit,
      username: visit.nameOf(user),
      other: held && held.id !== user.id ? visit.nameOf(held) : undefined,
    };
    // An app takes its answer only in the browser where its request began.
    const isElsewhere = !held && destinationAt(visit.parts, visit.purpose.returnTo ?? "") !== undefined;
    if (!live) return html(<VerifiedPage {...{ ...props, isElsewhere }} email={user.email ?? ""} />);
    const { email } = live;
    const owner = await userWithEmail(ports, email);
    if (!owner || owner.id === user.id) {
      const isAsked = await needsAccountProof(ports, live, { browser: browserOf(request), userId: held?.id, caller });
      const proof = isAsked ? user.passwordHash === NO_PASSWORD ? "login" : "password" : undefined;
      const errors = hasCode(error, "invalid_credentials")
        ? { password: visit.text.problems.wrongPassword }
        : error && formErrors(error, visit);
      return html(<VerifyPage {...{ ...props, token, email, errors }} proof={proof} />, error);
    }
    // Whoever reads this address's mail could learn as much from a reset.
    return html(<TakenPage {...{ ...props, email }} owner={visit.nameOf(owner)} />, emailTaken());
  }

  return [
    // Mail scanners open links, so only the button spends this one.
    page(
      services,
      { ...spec, method: "GET", summary: "The page that an address's link opens", query: link },
      async ({ c, query: { token }, caller }, visit) =>
        show(c.req.raw, await linkVisit(services, visit, token), { token, caller }),
    ),

    page(
      services,
      {
        ...spec,
        method: "POST",
        summary: "Verify an address",
        body: link.extend({ password: field, acceptTerms: tick, isWarned: tick }),
        repeat: "anew",
      },
      async ({ c, body: { token, isWarned, ...typed }, caller }, given) => {
        const visit = await linkVisit(services, given, token);
        try {
          const userId = (await userInBrowser(services, c.req.raw))?.id;
          await verifyEmail(ports, {
            token,
            ...typed,
            mustMatch: !isWarned,
            userId,
            browser: browserOf(c.req.raw),
            caller,
          });
        } catch (error) {
          const isOfForm = error instanceof BatonError && error.code !== "signup_closed" &&
            (error.errors !== undefined || error.code === "invalid_credentials");
          if (!isOfForm && !hasCode(error, "invalid_link") && !hasCode(error, "email_taken")) throw error;
          if (!await verifiedBy(ports, token)) {
            return show(c.req.raw, visit, { token, caller, isWarned, error: isOfForm ? error : undefined });
          }
        }
        return redirect(visit.link("/verify", { token }));
      },
    ),
  ];
}
