import { isLoopback } from "../../../domain/url.ts";

const PORT_OF_LOOPBACK = /^(http:\/\/(?:127\.0\.0\.1|\[::1\]))(?::\d{1,5})?(?=[/?]|$)/;
const PORT_OF_LOCALHOST = /^(http:\/\/localhost):\d{1,5}(?=[/?]|$)/;

// Each problem is worded to follow the field's name.

export function webUriProblem(text: string): string | undefined {
  return /^https?:\/\//.test(text) ? shapeProblem(text) : "must be an http or https URL";
}

/** RFC 9700 section 2.6 and RFC 8252 section 8.4. An issuer that has no TLS itself has none to protect. */
export function redirectUriProblem(text: string, issuer: string): string | undefined {
  const problem = shapeProblem(text);
  if (problem || text.startsWith("https://")) return problem;
  const url = new URL(text);
  if (url.protocol.includes(".")) return undefined;
  const isPlainNetwork = issuer.startsWith("http:") && !isLoopback(new URL(issuer));
  if (text.startsWith("http://") && (isLoopback(url) || isPlainNetwork)) return undefined;
  return "must be https, http on localhost, or a native app's scheme with a dot in it, such as com.example.app:/done";
}

export function shapeProblem(text: string): string | undefined {
  const url = /^[!-~]{1,1000}$/.test(text) ? URL.parse(text) : null;
  if (!url) return "must be a whole URL in ASCII, such as https://app.example.com/callback";
  if (/[#*\\]/.test(text) || url.username || url.password) return "must have no wildcard, fragment, user or password";
}

/** Strings are compared. Only a native app may choose its port, which it learns as it starts (RFC 8252 section 7.3). */
export function isRegistered(
  uri: string,
  registered: readonly string[],
  client: { secretHash: string | null; guest?: object },
): boolean {
  if (registered.includes(uri)) return true;
  const portless = (text: string): string => text.replace(PORT_OF_LOOPBACK, "$1");
  const nameless = (text: string): string => portless(text).replace(PORT_OF_LOCALHOST, "$1");
  // An app that registers itself names whichever port it has at that moment.
  return client.secretHash === null && URL.canParse(uri) &&
    registered.map(client.guest ? nameless : portless).includes(nameless(uri));
}

/** For what a person has typed. A URL may hold a comma, so only one that ends it or comes before another URL divides. */
export function splitUris(text: string): string[] {
  return text.split(/,\s*(?=[a-z][a-z\d.+-]*:\/|$)/i);
}

export function isWebUri(uri: string): boolean {
  return /^https?:/i.test(uri);
}

/** Plain http on this device, where only a program that the user has started listens. */
export function isLocalListener(uri: string): boolean {
  const url = new URL(uri);
  return url.protocol === "http:" && isLoopback(url);
}
