import * as z from "zod";
import type { JSX } from "hono/jsx/jsx-runtime";
import { enter, loginPage } from "../../../../adapters/http/pages/enter.tsx";
import { page, submit, tick } from "../../../../adapters/http/pages/page.tsx";
import { Flash } from "../../../../adapters/http/pages/shell/flash.ts";
import { html, redirect } from "../../../../adapters/http/pages/shell/html.ts";
import { type FormErrors, formErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Entry, PageServices, Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { TermsTick } from "../../../../adapters/http/pages/views/fields.tsx";
import { Form } from "../../../../adapters/http/pages/views/form.tsx";
import { Layout } from "../../../../adapters/http/pages/views/layout.tsx";
import type { Route } from "../../../../adapters/http/routing/route.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import { demandTerms } from "../../../../application/accounts/signup_rules.ts";
import type { Arrival } from "../../../../application/gate/pass_gate.ts";
import { issueTicket, readTicket, spendTicket } from "../../../../application/tickets/tickets.ts";
import type { IssuedTokens } from "../../../../domain/sessions/access_token.ts";
import { providerNamed } from "../../application/attempts.ts";
import { loginFromOutside } from "../../application/outside_login.ts";
import type { ProviderPorts } from "../../application/ports.ts";
import { type OutsidePerson, OutsideRefusal } from "../../domain/linked_account.ts";
import { outsideText } from "../texts/text.ts";

const [FLASH_KEY, PURPOSE] = ["outside terms", "outside_terms"];

/** Holds a newcomer from a provider, for whom no account is made until they have accepted the terms. */
export async function toTerms(services: Services, { request, visit }: Entry, person: OutsidePerson): Promise<Response> {
  const payload = services.ports.crypto.seal(JSON.stringify(person));
  const value = await issueTicket(services.ports, { purpose: PURPOSE, lifetimeMs: 15 * 60_000, payload });
  return new Flash<string>(services).keep(request, redirect(visit.link("/terms")), { key: FLASH_KEY, value });
}

export function termsPages(services: PageServices<ProviderPorts>): Route[] {
  const { ports, origins } = services;
  const flash = new Flash<string>(services);
  const spec = { path: "/terms", access: "public" } as const;

  async function waiting(request: Request): Promise<{ token: string; person: OutsidePerson } | null> {
    const token = flash.read(request, FLASH_KEY) ?? "";
    const ticket = await readTicket<string>(ports, token, [PURPOSE]);
    const person = ticket && ports.crypto.unseal(ticket.payload);
    return person ? { token, person: JSON.parse(person) } : null;
  }

  return [
    page(
      services,
      { ...spec, method: "GET", summary: "Ask a newcomer from a provider to accept the terms" },
      async ({ c }, visit) =>
        await waiting(c.req.raw) ? html(<TermsPage visit={visit} />) : redirect(visit.link("/login")),
    ),

    page(
      services,
      {
        ...spec,
        method: "POST",
        summary: "Accept the terms, and make the account",
        body: z.object({ acceptTerms: tick }),
      },
      async ({ c, body, caller }, visit) => {
        const request = c.req.raw;
        origins.demandTrusted(request);
        const held = await waiting(request);
        const startOver = redirect(visit.link("/login", { notice: "terms_late" }));
        if (!held) return startOver;
        return submit(async () => {
          demandTerms(ports, body.acceptTerms);
          if (!await spendTicket(ports, held.token)) return startOver;
          const work = (arrival: Arrival): Promise<IssuedTokens> =>
            loginFromOutside(ports, held.person, { ...arrival, ...body });
          return await enter(services, { request, visit, caller }, { work }).catch(async (error: unknown) => {
            if (!(error instanceof OutsideRefusal)) throw error;
            const form = outsideText(visit).problems[error.reason]({
              provider: providerNamed(ports, held.person.provider).label,
            });
            return html(
              await loginPage(services, { ...visit, here: visit.link("/login") }, { errors: { form } }),
              error,
            );
          });
        }, (error) => <TermsPage visit={visit} errors={formErrors(error, visit)} />);
      },
    ),
  ];
}

function TermsPage({ visit, errors }: { visit: Visit; errors?: FormErrors }): JSX.Element {
  const { text, link } = visit;
  return (
    <Layout {...{ visit, errors }} title={text.signUp}>
      <Form class="card stack" action={link("/terms")}>
        <h1>{text.signUp}</h1>
        <TermsTick {...{ visit, errors }} />
        <button type="submit" class="primary">{text.signUpButton}</button>
      </Form>
      <p class="centred">
        <a href={link("/login")}>{text.cancel}</a>
      </p>
    </Layout>
  );
}
