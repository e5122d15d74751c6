import type { AccessTokenSigner } from "../../application/ports/access_tokens.ts";
import type { AccessClaims } from "../../domain/sessions/access_token.ts";
import { ActiveKey, type SignerParts } from "./active_key.ts";
import { TOKEN_TYPE, type TokenScope, toPayload } from "./claims.ts";

export class JoseSigner implements AccessTokenSigner {
  readonly #key: ActiveKey;
  readonly #scope: TokenScope;

  constructor(parts: SignerParts, scope: TokenScope) {
    this.#key = new ActiveKey(parts);
    this.#scope = scope;
  }

  get keyId(): string | undefined {
    return this.#key.id;
  }

  sign(claims: AccessClaims): Promise<string> {
    return this.#key.sign(TOKEN_TYPE, toPayload(claims, this.#scope));
  }
}
