import * as z from "zod";
import * as schemas from "../../../../adapters/http/api/schemas.ts";
import { text } from "../../../../adapters/http/plumbing/fields.ts";
import { isoTime } from "../../../../adapters/json/records.ts";
import { NO_PASSWORD, type User } from "../../../../domain/accounts/user.ts";
import type { Credential } from "../../application/ports.ts";
import { factorsOf, type Passkey } from "../../domain/factors.ts";

export const credential: z.ZodType<Credential> = z.looseObject({ id: text, response: z.looseObject({}) });

const passkey = z.object({
  id: z.string(),
  name: z.string(),
  createdAt: schemas.time,
  lastUsedAt: schemas.time.nullable(),
});

export const newPasskeyReply: z.ZodType = passkey.extend({ recoveryCodes: schemas.names });

export const totpOfferReply: z.ZodType = z.object({ secret: z.string(), uri: z.string() });

export const recoveryCodesReply: z.ZodType = z.object({ recoveryCodes: schemas.names });

export const factorsReply: z.ZodType = z.object({
  password: z.boolean(),
  totp: z.boolean(),
  passkeys: z.array(passkey),
  recoveryCodesLeft: z.int(),
});

export function passkeyView({ id, name, createdAt, lastUsedAt }: Passkey): object {
  return { id, name, createdAt: isoTime(createdAt), lastUsedAt: lastUsedAt === null ? null : isoTime(lastUsedAt) };
}

export function factorsView(user: User): object {
  const { totp, passkeys, recoveryCodeHashes } = factorsOf(user);
  return {
    password: user.passwordHash !== NO_PASSWORD,
    totp: totp !== null,
    passkeys: passkeys.map(passkeyView),
    recoveryCodesLeft: recoveryCodeHashes.length,
  };
}
