import { CompactSign } from "jose";
import type { AccessTokenSigner } from "../../application/ports/access_tokens.ts";
import type { AccessClaims } from "../../domain/sessions/access_token.ts";
import { ActiveKey, type OpenKey, type SignerParts } from "./active_key.ts";
import { TOKEN_TYPE, type TokenScope, toPayload } from "./claims.ts";

const UTF8 = new TextEncoder();

export class JoseSigner implements AccessTokenSigner {
  readonly #key: ActiveKey;
  readonly #scope: TokenScope;

  constructor(parts: SignerParts, scope: TokenScope) {
    this.#key = new ActiveKey(parts);
    this.#scope = scope;
  }

  async sign(claims: AccessClaims): Promise<string> {
    return signJwt(await this.#key.get(), TOKEN_TYPE, toPayload(claims, this.#scope));
  }
}

export function signJwt(
  { id: kid, algorithm: alg, privateKey }: OpenKey,
  typ: string,
  payload: object,
): Promise<string> {
  return new CompactSign(UTF8.encode(JSON.stringify(payload))).setProtectedHeader({ alg, typ, kid }).sign(privateKey);
}
