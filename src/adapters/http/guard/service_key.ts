import { Buffer } from "node:buffer";
import { hash } from "node:crypto";
import type { Cryptography } from "../../../application/ports/cryptography.ts";
import { BatonError } from "../../../domain/errors.ts";
import { isSameText } from "../../crypto/cryptography.ts";
import { bearerToken } from "./token_headers.ts";

/** As a bearer token, or as the password of HTTP Basic, which is what stock introspection clients send. */
export function demandServiceKey(
  { serviceKey, crypto: { digest } }: { serviceKey: string | undefined; crypto: Cryptography },
  { headers }: Request,
): void {
  if (serviceKey === undefined) throw new BatonError("not_found", "This route is off. Set BATON_SERVICE_KEY.");
  const bearer = bearerToken(headers);
  const basic = basicCredentials(headers);
  const given = basic ? [basic.asSent, basic.secret] : bearer === undefined ? [] : [bearer];
  const detail = "Send BATON_SERVICE_KEY as Authorization: Bearer <key>, or as the password of HTTP Basic.";
  if (given.length === 0) throw new BatonError("missing_token", detail);
  // Hashed first, so that the time shows nothing about the key's length either.
  if (!given.some((key) => isSameText(digest(serviceKey), digest(key)))) throw new BatonError("invalid_token", detail);
}

export function usesBasic(headers: Headers): boolean {
  return /^basic /i.test(headers.get("authorization") ?? "");
}

/** RFC 6749 section 2.3.1 has both parts form-encoded first. Many clients do not, so `asSent` is the other reading. */
export function basicCredentials(headers: Headers): { id: string; secret: string; asSent: string } | undefined {
  if (!usesBasic(headers)) return undefined;
  const pair = Buffer.from(headers.get("authorization")?.slice(6) ?? "", "base64").toString();
  const decoded = (text: string): string => new URLSearchParams(`text=${text}`).get("text") ?? "";
  const asSent = pair.slice(pair.indexOf(":") + 1);
  return { id: decoded(pair.split(":", 1)[0]), secret: decoded(asSent), asSent };
}

export function hasAdminKey({ adminKey }: { adminKey: string | undefined }, { headers }: Request): boolean {
  const given = bearerToken(headers);
  return adminKey !== undefined && given !== undefined && isSameText(hash("sha256", adminKey), hash("sha256", given));
}
