import type { ProviderSettings } from "../../../../adapters/settings/providers.ts";
import { DeadlineError, withDeadline } from "../../../../adapters/time/deadline.ts";
import { untilSuccess } from "../../../../adapters/time/until_success.ts";
import { hasCode } from "../../../../domain/errors.ts";
import type { Provider, Providers } from "../../application/ports.ts";
import { OutsideRefusal } from "../../domain/linked_account.ts";
import type { Connection } from "./connection.ts";

/** For all the calls of one step together. A person is waiting. */
const DEADLINE_MS = 8000;

/** Loads openid-client, and asks a provider for its endpoints, only when someone first logs in with it. */
export function createProviders(
  { providers, issuer }: { providers: readonly ProviderSettings[]; issuer: string },
  send: typeof fetch = (url, init) => fetch(url, init),
): Providers {
  const connections = new Map(providers.map((provider) => [
    provider.name,
    untilSuccess(async () => {
      const { Connection } = await import("./connection.ts");
      return new Connection(provider, { callback: callbackUrl(issuer, provider.name), send });
    }),
  ]));

  function ask<Result>({ name }: Provider, work: (connection: Connection) => Promise<Result>): Promise<Result> {
    return withDeadline(connections.get(name)!().then(work), DEADLINE_MS).catch((error: unknown) => {
      throw refusalOf(error);
    });
  }

  return {
    all: providers.map(({ name, label, issuer, domains }) => ({ name, label, issuer, domains })),
    loginUrl: (provider, terms) => ask(provider, (connection) => connection.loginUrl(terms)),
    identify: (provider, query, binding) => ask(provider, (connection) => connection.identify(query, binding)),
  };
}

type Failure = Error & { error?: unknown; error_description?: unknown; cause?: { body?: { error?: unknown } } };

/** The library hangs whole replies on its errors, tokens and all, so only its messages and OAuth's code go to the log. */
function refusalOf(error: unknown): OutsideRefusal {
  const chain: Failure[] = [];
  for (let link = error; link instanceof Error; link = link.cause) chain.push(link as Failure);
  // GitHub and Naver answer 200 with an error in the body.
  const code = chain.map((link) => link.error ?? link.cause?.body?.error)
    .find((text) => typeof text === "string" && /^\w{1,40}$/.test(text));
  // A JSON parser quotes what it could not read.
  const messages = chain.filter((link) => !(link instanceof SyntaxError)).map(({ message, cause }) =>
    cause instanceof Response ? `${message} (${cause.status} from ${cause.url})` : message
  );
  // Microsoft's own code says far more than OAuth's.
  const entraCode = chain.map((link) => /^AADSTS\d+/.exec(String(link.error_description))?.[0]).find(Boolean);
  const advice = entraCode === "AADSTS50194" && "a single-tenant app needs `tenant` in BATON_PROVIDERS";
  const isDown = chain.some((link) =>
    link instanceof DeadlineError || link.name === "TimeoutError" || hasCode(link, "unavailable")
  );
  const reason = isDown ? "down" : code === "access_denied" ? "cancelled" : "refused";
  return new OutsideRefusal(reason, new Error([...messages, code, entraCode, advice].filter(Boolean).join(": ")));
}

/** Each provider has its own, so that one's answer cannot pass for another's (RFC 9700 section 4.4.2). */
export function callbackUrl(ownIssuer: string, name: string): string {
  return `${ownIssuer}/account/callback/${name}`;
}
