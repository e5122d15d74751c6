import { keepBounded } from "../../domain/bounded_map.ts";
import { hasCode } from "../../domain/errors.ts";
import type { Principal } from "../../domain/sessions/access_token.ts";
import { invalidKey, looksLikeKey } from "../../domain/api_key.ts";
import { checkAccessToken, type CheckPorts } from "./check_access_token.ts";

const MAX_KEPT = 10_000;
/** For which a refusal is repeated, so that a script with a dead key asks once a second. */
const REFUSED_MS = 1000;

/** Checks API keys as access tokens are checked: each is traded for one, which serves until it expires or is revoked. */
export class KeyTokens {
  readonly #ports: CheckPorts;
  readonly #trade: (key: string) => Promise<string>;
  readonly #tokens = new Map<string, string>();
  readonly #trading = new Map<string, Promise<string>>();
  /** Apart, so that made-up keys push out no good one. */
  readonly #refusedAt = new Map<string, number>();

  constructor(ports: CheckPorts, trade: (key: string) => Promise<string>) {
    this.#ports = ports;
    this.#trade = trade;
  }

  async principalOf(key: string): Promise<Principal> {
    const kept = await checkAccessToken(this.#ports, this.#tokens.get(key));
    const check = kept.status === "valid" ? kept : await checkAccessToken(this.#ports, await this.#renew(key));
    if (check.status !== "valid") throw invalidKey();
    return check.claims.principal;
  }

  #renew(key: string): Promise<string> {
    const { clock } = this.#ports;
    const sinceMs = clock.now() - (this.#refusedAt.get(key) ?? -Infinity);
    if (!looksLikeKey(key) || (sinceMs >= 0 && sinceMs < REFUSED_MS)) throw invalidKey();
    const trading = this.#trading.get(key) ??
      this.#trade(key).then((token) => keepBounded(this.#tokens, [key, token], MAX_KEPT), (error: unknown) => {
        if (hasCode(error, "invalid_token")) keepBounded(this.#refusedAt, [key, clock.now()], MAX_KEPT);
        throw error;
      }).finally(() => this.#trading.delete(key));
    this.#trading.set(key, trading);
    return trading;
  }
}
