import type { JSX } from "hono/jsx/jsx-runtime";
import * as z from "zod";
import { enter, homeUrl, userInBrowser } from "../../../../adapters/http/pages/enter.tsx";
import type { FormState } from "../../../../adapters/http/pages/forms.tsx";
import { field, page, submit } from "../../../../adapters/http/pages/page.tsx";
import { html, redirect } from "../../../../adapters/http/pages/shell/html.ts";
import { demandFilled, formErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import { safeReturnTo } from "../../../../adapters/http/pages/shell/return_to.ts";
import type { PageServices, Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { MessagePage } from "../../../../adapters/http/pages/views/error.tsx";
import type { Route } from "../../../../adapters/http/routing/route.ts";
import { ownUser } from "../../../../application/accounts/own_user.ts";
import { login } from "../../../../application/login.ts";
import { BatonError, hasCode } from "../../../../domain/errors.ts";
import type { MailPorts } from "../../../mail/public.ts";
import { readInvitation } from "../../application/invite.ts";
import { acceptInvitation, entranceFor, isInvited, signUpByInvitation } from "../../application/join.ts";
import type { Joined, OwnPorts } from "../../application/ports.ts";
import { invalidInvitation, OtherAddress } from "../../domain/organization.ts";
import { organizationText } from "../texts/text.ts";
import { holdersOf } from "../../../../application/accounts/find_user.ts";
import { recallLink } from "../../../../application/tickets/link_records.ts";
import { DeadInvitationPage, JoinPage, NewcomerForm, newcomerForm } from "./join_views.tsx";

const query = z.object({ token: field });

/** What an invitation's link opens. Mail scanners open links, so only a button spends it. */
export function joinPages(services: PageServices<OwnPorts & MailPorts>): Route[] {
  const { ports, origins, settings } = services;

  async function show(
    request: Request,
    given: Visit,
    { token, ...state }: FormState<z.output<typeof newcomerForm>> & { token: string },
  ): Promise<JSX.Element | undefined> {
    const open = await readInvitation(ports, token);
    if (!open) return undefined;
    const [user, entrance] = await Promise.all([userInBrowser(services, request), entranceFor(ports, open.invitation)]);
    const visit = { ...given, here: given.link("/join", { token }) };
    const isTheirs = user !== undefined && await isInvited(ports, user, open.invitation);
    const takesNewcomer = !isTheirs && entrance === "signup";
    const own = organizationText(visit);
    const warning = isTheirs
      ? await ports.organizations.findMember(open.organization.id, user.id) && own.isMember
      : takesNewcomer && !visit.isByEmail && (await holdersOf(ports, open.invitation.email)).claimants.length > 0 &&
        own.hasClaimant;
    return (
      <JoinPage {...{ visit, open, user, isTheirs, entrance }} errors={state.errors} warning={warning || undefined}>
        {takesNewcomer && <NewcomerForm {...{ visit, token, ...state }} email={open.invitation.email} />}
      </JoinPage>
    );
  }

  async function answer(request: Request, visit: Visit, token: string): Promise<Response> {
    const view = await show(request, visit, { token });
    if (view) return html(view);
    const [used, user] = await Promise.all([recallLink(ports, token), userInBrowser(services, request)]);
    if (!user || used?.userId !== user.id) return html(<DeadInvitationPage visit={visit} />, invalidInvitation());
    const own = organizationText(visit);
    const onward = safeReturnTo(used.purpose?.returnTo, request, origins) ?? settings.appUrl ??
      visit.link("/organizations");
    return html(
      <MessagePage visit={visit} title={own.acceptedTitle}>
        <a class="button primary" href={onward}>{own.goOn}</a>
      </MessagePage>,
    );
  }

  function arrival(visit: Visit, { organization, returnTo }: Joined & { returnTo?: string }): string {
    return returnTo ?? visit.purpose.returnTo ?? settings.appUrl ??
      visit.link(`/organizations/${organization.id}`, { notice: "organization_joined" });
  }

  /** The link's page says what has become of it. */
  const unlessChanged = (visit: Visit, token: string) => (error: unknown): Response | Promise<never> =>
    error instanceof OtherAddress ||
      (["invalid_link", "email_taken", "signup_closed"] as const).some((code) => hasCode(error, code))
      ? redirect(visit.link("/join", { token }))
      : Promise.reject(error);

  return [
    ...["/join", "/join-signup"].map((path) =>
      page(services, {
        method: "GET",
        path,
        access: "public",
        summary: "The page that an invitation to an organisation opens",
        query,
      }, ({ c, query }, visit) => answer(c.req.raw, visit, query.token))
    ),
    page(
      services,
      { method: "POST", path: "/join", access: "user", summary: "Accept an invitation", query },
      async ({ c, query: { token }, principal, caller }, visit) =>
        acceptInvitation(ports, token, { user: await ownUser(ports, principal), caller }).then(
          (joined) => redirect(safeReturnTo(arrival(visit, joined), c.req.raw, origins) ?? homeUrl(visit)),
          unlessChanged(visit, token),
        ),
    ),
    page(services, {
      method: "POST",
      path: "/join-signup",
      access: "public",
      summary: "Sign up by an invitation, join and log in",
      query,
      body: newcomerForm,
      repeat: "first",
    }, ({ c, query: { token }, body, caller }, visit) => {
      const request = c.req.raw;
      origins.demandTrusted(request);
      return submit(
        async () => {
          demandFilled({ ...!visit.isByEmail && { username: body.username }, password: body.password });
          const username = (await readInvitation(ports, token))?.invitation.email ?? "";
          const joined = await signUpByInvitation(ports, token, { ...body, caller }).catch(unlessChanged(visit, token));
          if (joined instanceof Response) return joined;
          const onward = visit.with({ returnTo: arrival(visit, joined), confirmingId: undefined });
          return enter(services, { request, visit: onward, caller }, {
            work: (arriving) => login(ports, { username, password: body.password, ...arriving }),
          })
            // The account exists, and the link is spent.
            .catch((error: unknown) =>
              error instanceof BatonError
                ? redirect(onward.link("/login", { notice: "account_created", prompt: "login" }))
                : Promise.reject(error)
            );
        },
        async (error) =>
          await show(request, visit, { token, draft: body, errors: formErrors(error, visit) }) ?? (
            <DeadInvitationPage visit={visit} />
          ),
      );
    }),
  ];
}
