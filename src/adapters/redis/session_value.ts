import type { Session } from "../../domain/sessions/session.ts";
import { packRetry, packSalt, unpackRetry, unpackSalt } from "../../domain/sessions/session_codec.ts";

const FORMAT_VERSION = "1";

/** Most of a browser's user agent. Each is stored as one control character, which a session's user agent never has. */
const PHRASES = [
  "Mozilla/5.0 (",
  ") AppleWebKit/537.36 (KHTML, like Gecko) ",
  ") AppleWebKit/605.1.15 (KHTML, like Gecko) ",
  "Windows NT 10.0; Win64; x64",
  "Macintosh; Intel Mac OS X ",
  " Safari/537.36",
];

/** The start of the stored value of any session at this generation, which is all that the swap script compares. */
export function generationPrefix(generation: number): string {
  return `${FORMAT_VERSION}\n${generation.toString(36)}\n`;
}

/** One field a line, numbers in base 36 and times as differences: at a million sessions, every byte is a megabyte. */
export function encodeSession(session: Session): string {
  const { createdAt, lastUsedAt, userAgent } = session;
  const numbers = [
    session.securityVersion,
    session.accessTtlMs,
    createdAt,
    lastUsedAt - createdAt,
    session.expiresAt - lastUsedAt,
    session.deadline - createdAt,
    ...session.spentAt.map((time) => lastUsedAt - time),
  ];
  return generationPrefix(session.generation) + [
    numbers.map((number) => number.toString(36)).join(" "),
    session.userId,
    packSalt(session),
    packRetry(session.retry) ?? "",
    session.address ?? "",
    PHRASES.reduce((text, phrase, index) => text.replace(phrase, String.fromCharCode(index + 1)), userAgent ?? ""),
  ].join("\n");
}

export function decodeSession(id: string, value: string): Session {
  const [version, generation, numbers, userId, packedSalt, retry, address, userAgent] = value.split("\n");
  if (version !== FORMAT_VERSION) throw new Error("it was written by a newer Baton");
  const [securityVersion, accessTtlMs, createdAt, ageMs, idleMs, lifetimeMs, ...spentBeforeMs] = numbers.split(" ")
    .map((number) => parseInt(number, 36));
  const lastUsedAt = createdAt + ageMs;
  const { salt, proof, browserId, replacedId, grant, binding } = unpackSalt(packedSalt, { id, createdAt });
  const session: Session = {
    id,
    userId,
    securityVersion,
    salt,
    proof,
    browserId,
    replacedId,
    grant,
    generation: parseInt(generation, 36),
    spentAt: spentBeforeMs.map((beforeMs) => lastUsedAt - beforeMs),
    retry: unpackRetry(retry),
    accessTtlMs,
    createdAt,
    lastUsedAt,
    expiresAt: lastUsedAt + idleMs,
    deadline: createdAt + lifetimeMs,
    address: address || null,
    userAgent: userAgent.replace(/\p{Cc}/gu, (code) => PHRASES[code.charCodeAt(0) - 1]) || null,
  };
  return binding ? { ...session, binding } : session;
}
