import { emailKey, emailProblem } from "../../domain/accounts/email.ts";
import { escapeControls } from "../../domain/text.ts";
import type { PageUrls } from "./options.ts";
import { BadValue, parseObject } from "./parsers.ts";
import { unescaped } from "./redis_url.ts";

export interface SmtpTarget {
  host: string;
  port: number;
  implicitTls: boolean;
  isLoopback: boolean;
  auth: { user: string; pass: string } | undefined;
  /** A file of the certificate authorities to trust in place of the system's. */
  caFile: string | undefined;
}

export function smtpUrl(text: string): SmtpTarget {
  const url = /^smtps?:\/\//.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (!url?.hostname || url.pathname.length > 1 || url.hash) {
    throw new BadValue(
      "must be like smtp://user:password@host:587, or smtps:// for port 465, with the user and password percent-encoded",
    );
  }
  if ([...url.searchParams.keys()].some((name) => name !== "ca")) throw new BadValue("takes only the parameter ca");
  const host = url.hostname.replace(/^\[|\]$/g, "");
  const implicitTls = url.protocol === "smtps:";
  return {
    host,
    port: Number(url.port) || (implicitTls ? 465 : 587),
    implicitTls,
    isLoopback: /^(localhost|127(\.\d+){3}|::1)$/i.test(host),
    auth: url.username ? { user: unescaped(url.username) ?? "", pass: unescaped(url.password) ?? "" } : undefined,
    caFile: url.searchParams.get("ca") ?? undefined,
  };
}

export function sender(text: string): { name?: string; address: string } {
  const [, name, address = text] = /^"?(\P{Cc}*?)"?\s*<(.+)>$/u.exec(text) ?? [];
  if (!emailProblem(address.replace(/@localhost$/, "@local.host"))) return { address, ...name && { name } };
  throw new BadValue("must be like login@example.com, or Acme <login@example.com>");
}

/** Unlike an issuer, it may have a query and end in a slash. */
export function anyWebUrl(text: string): string {
  const url = /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (url && !url.username && !url.password) return url.href;
  throw new BadValue("must be an http or https URL, with no user or password");
}

/** In the form that an address's key has. */
export function mailDomain(text: string): string {
  const address = `a@${text.replace(/^@/, "")}`;
  if (emailProblem(address)) throw new BadValue("must list whole domains, such as example.com,eu.example.com");
  return emailKey(address).slice(2);
}

const PAGES = ["login", "signup", "verify", "reset", "invitation", "join"];

export function pageUrls(text: string): PageUrls {
  const given = Object.entries(parseObject(text, 'a JSON object such as {"login":"https://app.example.com/login"}'));
  return Object.fromEntries(given.map(([page, url]) => {
    if (!PAGES.includes(page)) {
      throw new BadValue(`has ${escapeControls(page.slice(0, 30))}, and takes only ${PAGES.join(", ")}`);
    }
    if (typeof url !== "string" || !/^https?:\/\/[^@]+$/i.test(url) || !URL.canParse(url)) {
      throw new BadValue(`must give ${page} a whole http or https URL`);
    }
    return [page, new URL(url).href];
  }));
}
