import { isPasswordAlone, type Method, NO_WAY_IDS, PASSWORD_ALONE } from "../gate/proof.ts";
import type { RetryMark } from "./retry.ts";
import type { Session } from "./session.ts";

// Every store has two texts for what a session has gained since format 1, because every release keeps those two through
// a rotation. Nothing but this file knows how they are packed.

type SaltFields = Pick<Session, "salt" | "proof" | "browserId" | "replacedId" | "grant" | "binding">;
type SaltContext = Pick<Session, "id" | "createdAt">;

/**
 * `<salt>` for a login by password at the session's start, and otherwise `<salt>.<methods>.<the proof's age>`. A
 * browser's later session adds `.<browser id>~<replaced id>`, and a grant `.<browser id>.<client id>.<scopes>`.
 *
 * `;ways=<ids>` may follow `<salt>`. Earlier releases take it for part of the salt, so they keep it and accept the session.
 */
const SALT = /^([\w-]+)(?:;ways=([\w+-]+))?\.([a-z+]+)\.(-?\d+)(?:\.([\w-]+)(?:~([\w-]+)|\.([\w-]+)\.([!-~ ]*)))?$/;

/**
 * `<network hash>~<late run>`, and `!` once recovered. No key's hash has a `~`, so a key cannot pass for a network,
 * and a release that knows only keys takes the value for one that nobody has.
 */
const BY_COOKIE = /^([\w-]*)~(\d)(!?)$/;

/** `<network hash>~~<run>`. */
const BY_NETWORK = /^([\w-]*)~~(\d+)$/;

/** Then comes JSON. It is for a session with a fact that earlier releases would not enforce, and they cannot read it. */
const NAMED = "5.";

export function needsNamedForm({ grant, binding }: Pick<Session, "grant" | "binding">): boolean {
  return binding !== undefined || (grant !== null && (grant.resource !== undefined || grant.isLasting === true));
}

function packNamed(
  { salt, proof: { methods, at, wayIds }, browserId, replacedId, grant, binding }: SaltFields,
): string {
  const bound = binding && { dpop: binding.dpop, browser: binding.browser };
  const granted = grant &&
    { clientId: grant.clientId, scopes: grant.scopes, resource: grant.resource, isLasting: grant.isLasting };
  return NAMED +
    JSON.stringify({ salt, proof: { methods, at, wayIds }, browserId, replacedId, grant: granted, binding: bound });
}

/** Undefined if it has a member that this release does not know. */
function unpackNamed(packed: string): SaltFields | undefined {
  try {
    const fields: SaltFields = JSON.parse(packed.slice(NAMED.length));
    return packNamed(fields) === packed ? fields : undefined;
  } catch {
    return undefined;
  }
}

/** Fails on a value that would be read back as something else. */
export function packSalt(session: SaltFields & SaltContext): string {
  if (needsNamedForm(session)) return packNamed(session);
  const { salt, proof, browserId, replacedId, grant, createdAt } = session;
  const ageMs = createdAt - proof.at;
  const isUsual = ageMs === 0 && isPasswordAlone(proof.methods) && !grant && replacedId === null &&
    proof.wayIds.length === 0;
  if (isUsual && !salt.includes(".")) return salt;

  const origin = grant
    ? `.${browserId}.${grant.clientId}.${grant.scopes.join(" ")}`
    : replacedId === null
    ? ""
    : `.${browserId}~${replacedId}`;
  const ways = proof.wayIds.length > 0 ? `;ways=${proof.wayIds.join("+")}` : "";
  const packed = `${salt}${ways}.${proof.methods.join("+")}.${ageMs}${origin}`;
  const [, readSalt, , , readAge, readBrowserId = browserId, readReplacedId = null, readClientId] = SALT.exec(packed) ??
    [];
  const isExact = readSalt === salt && Number(readAge) === ageMs && readBrowserId === browserId &&
    readReplacedId === replacedId &&
    readClientId === grant?.clientId;
  if (!isExact) throw new Error("this session has a value that its stored form cannot hold");
  return packed;
}

/** A form that this release does not know gives a session with no proof, which `isReadable` tells. */
export function unpackSalt(packed: string, { id, createdAt }: SaltContext): SaltFields {
  if (!packed.includes(".")) {
    const proof = { methods: PASSWORD_ALONE, at: createdAt, wayIds: NO_WAY_IDS };
    return { salt: packed, proof, browserId: id, replacedId: null, grant: null };
  }
  const named = packed.startsWith(NAMED) && unpackNamed(packed);
  if (named) return named;
  const [, salt = packed, ways, methods, ageMs = createdAt, browserId = id, replacedId = null, clientId, scopes] =
    SALT.exec(packed) ?? [];
  return {
    salt,
    proof: {
      methods: (methods?.split("+") ?? []) as Method[],
      at: createdAt - Number(ageMs),
      wayIds: ways?.split("+") ?? NO_WAY_IDS,
    },
    browserId,
    replacedId,
    grant: clientId === undefined ? null : { clientId, scopes: scopes.split(" ").filter(Boolean) },
  };
}

export function packRetry(mark: RetryMark | null): string | null {
  if (!mark || "keyHash" in mark) return mark?.keyHash ?? null;
  if ("run" in mark) return `${mark.networkHash}~~${mark.run}`;
  return `${mark.networkHash}~${mark.lateRun}${mark.isRecovered ? "!" : ""}`;
}

export function unpackRetry(packed: string | null): RetryMark | null {
  if (!packed) return null;
  const [, networkHash, run] = BY_NETWORK.exec(packed) ?? [];
  if (run) return { networkHash, run: Number(run) };
  const match = BY_COOKIE.exec(packed);
  return match
    ? { networkHash: match[1], lateRun: Number(match[2]), isRecovered: match[3] === "!" }
    : { keyHash: packed };
}
