import assert from "node:assert/strict";
import { authenticate } from "../../../src/application/authenticate.ts";
import { rotateRefresh } from "../../../src/application/rotate_refresh.ts";
import { changedUser } from "../../../src/domain/accounts/user.ts";
import { unavailable } from "../../../src/domain/errors.ts";
import { parseRefreshToken } from "../../../src/domain/sessions/refresh_token.ts";
import { DAY, MINUTE, SECOND } from "../../support/instance.ts";
import { CALLER, loggedIn } from "./fakes.ts";

Deno.test("tabs that rotate at once spend one generation, and all get its successor", async () => {
  const { tokens, rotate, outcomes } = await loggedIn();
  const pairs = await Promise.all([rotate(tokens), rotate(tokens), rotate(tokens)]);
  assert.deepEqual(new Set(pairs.map(({ refreshToken }) => parseRefreshToken(refreshToken)?.generation)), new Set([1]));
  assert.deepEqual(outcomes, ["rotated", "replayed", "replayed"]);
});

Deno.test("a spent token that comes back late ends its session, with both new tokens, and no other", async () => {
  const { ports, clock, tokens, open, rotate, audited } = await loggedIn();
  const [next, other] = [await rotate(tokens), await open()];
  clock.advance(10 * SECOND);
  await assert.rejects(rotate(tokens), { code: "refresh_token_reused" });
  await assert.rejects(rotate(next), { code: "invalid_refresh_token" });
  await assert.rejects(authenticate(ports, next), { code: "token_revoked" });
  assert.deepEqual(await audited(), ["token_reused"]);
  await rotate(other);
});

Deno.test("the client that lost the reply gets it again, however late", async () => {
  const { clock, tokens, rotate } = await loggedIn();
  const lost = await rotate(tokens, "its key");
  clock.advance(DAY);
  assert.equal((await rotate(tokens, "its key")).refreshToken, lost.refreshToken);
});

Deno.test("a forged token ends nothing, though it names a real session", async () => {
  const { tokens, rotate } = await loggedIn();
  const next = await rotate(tokens);
  const forged = { ...tokens, refreshToken: tokens.refreshToken.replace(/[^.]+$/, "x".repeat(43)) };
  await assert.rejects(rotate(forged), { code: "invalid_refresh_token" });
  await rotate(next);
});

Deno.test("a token is not spent if its successor cannot be signed", async () => {
  const { ports, clock, tokens, rotate, outcomes } = await loggedIn();
  const broken = { ...ports, signer: { sign: () => Promise.reject(unavailable("A signing key")) } };
  await assert.rejects(rotateRefresh(broken, { ...tokens, caller: CALLER }), { code: "unavailable" });
  clock.advance(MINUTE);
  await rotate(tokens);
  assert.deepEqual(outcomes, ["rotated"]);
});

Deno.test("a rotation reads the user anew, and ends the session of one who is disabled", async () => {
  const { ports, user, tokens, rotate } = await loggedIn();
  const renamed = changedUser(user, { username: "lovelace" });
  await ports.users.replace(renamed);
  const next = await rotate(tokens);
  assert.equal(next.principal.username, "lovelace");
  await ports.users.replace(changedUser(renamed, { enabled: false }));
  await assert.rejects(rotate(next), { code: "invalid_refresh_token" });
  await assert.rejects(authenticate(ports, next), { code: "token_revoked" });
});
