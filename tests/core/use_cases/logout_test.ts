import assert from "node:assert/strict";
import { authenticate } from "../../../src/application/authenticate.ts";
import { logout } from "../../../src/application/logout.ts";
import { SECOND } from "../../support/instance.ts";
import { CALLER, loggedIn } from "./fakes.ts";

for (const by of ["accessToken", "refreshToken"] as const) {
  Deno.test(`a logout by the ${by} kills both tokens, here at once and elsewhere within a second`, async () => {
    const { ports, elsewhere, clock, tokens, open, rotate, audited } = await loggedIn();
    const other = await open();
    await authenticate(elsewhere, tokens);
    await logout(ports, { [by]: tokens[by], caller: CALLER });
    await assert.rejects(authenticate(ports, tokens), { code: "token_revoked" });
    await assert.rejects(rotate(tokens), { code: "invalid_refresh_token" });
    clock.advance(SECOND + 1);
    await assert.rejects(authenticate(elsewhere, tokens), { code: "token_revoked" });

    await logout(ports, { [by]: tokens[by], caller: CALLER });
    assert.deepEqual(await audited(), ["logout"]);
    await authenticate(ports, other);
  });
}

Deno.test("a logout kills the access token of a session that the store has lost", async () => {
  const { ports, tokens } = await loggedIn();
  await ports.sessions.delete([tokens.principal.sessionId]);
  await logout(ports, { accessToken: tokens.accessToken, caller: CALLER });
  await assert.rejects(authenticate(ports, tokens), { code: "token_revoked" });
});

Deno.test("a logout with no genuine token is refused, and ends nothing", async () => {
  const { ports, tokens } = await loggedIn();
  await assert.rejects(logout(ports, { caller: CALLER }), { code: "missing_token" });
  const refreshToken = tokens.refreshToken.replace(/[^.]+$/, "x".repeat(43));
  await assert.rejects(logout(ports, { refreshToken, caller: CALLER }), { code: "invalid_refresh_token" });
  await authenticate(ports, tokens);
});
