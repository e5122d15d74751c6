import assert from "node:assert/strict";
import { authenticate } from "../../../src/application/authenticate.ts";
import type { IssuedTokens } from "../../../src/domain/sessions/access_token.ts";
import { MINUTE } from "../../support/instance.ts";
import { loggedIn } from "./fakes.ts";

Deno.test("a valid access token is let in by a clock, a verifier and the copy of the log alone", async () => {
  const { ports: { verifier, revocations, clock }, tokens, user } = await loggedIn();
  const { principal, renewed } = await authenticate({ verifier, revocations, clock }, tokens);
  assert.deepEqual([principal.id, principal.permissions, renewed], [user.id, ["posts:read"], undefined]);
});

Deno.test("a missing, made-up or expired access token is refused, each with its own code", async () => {
  const { ports, clock, tokens } = await loggedIn();
  await assert.rejects(authenticate(ports, {}), { code: "missing_token" });
  await assert.rejects(authenticate(ports, { accessToken: "made up" }), { code: "invalid_token" });
  clock.advance(15 * MINUTE);
  await assert.rejects(authenticate(ports, tokens), { code: "token_expired" });
});

Deno.test("an expired access token is renewed in passing, but only by its own session's refresh token", async () => {
  const { ports, clock, tokens, open, rotate, outcomes } = await loggedIn();
  const renewalBy = (pair: IssuedTokens) => ({ ...pair, standsAlone: false, rotate: () => rotate(pair) });
  const { accessToken } = tokens;
  await authenticate(ports, { accessToken, renewal: renewalBy(tokens) });
  clock.advance(15 * MINUTE);
  await assert.rejects(authenticate(ports, { accessToken, renewal: renewalBy(await open()) }), {
    code: "token_expired",
  });
  assert.deepEqual(outcomes, []);

  const { renewed } = await authenticate(ports, { accessToken, renewal: renewalBy(tokens) });
  assert.equal((await authenticate(ports, renewed!)).principal.sessionId, tokens.principal.sessionId);
});

Deno.test("a refresh token does without an access token only where it stands alone, as in a cookie", async () => {
  const { ports, tokens, rotate } = await loggedIn();
  const alone = (standsAlone: boolean) =>
    authenticate(ports, { renewal: { ...tokens, standsAlone, rotate: () => rotate(tokens) } });
  await assert.rejects(alone(false), { code: "missing_token" });
  assert.equal((await alone(true)).renewed?.principal.username, "ada");
});
