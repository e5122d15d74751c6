import { invite } from "../../../src/features/organizations/application/invite.ts";
import type { FreshProof } from "../../../src/application/accounts/authority.ts";
import { createUser } from "../../../src/application/accounts/create_user.ts";
import { userNamed } from "../../../src/application/accounts/manage_users.ts";
import { issueResetToken } from "../../../src/application/accounts/password_reset.ts";
import { waysIn } from "../../../src/application/accounts/ways_in.ts";
import { demandFreshProof } from "../../../src/application/gate/fresh_proof.ts";
import { readPendingLogin } from "../../../src/application/gate/pending_login.ts";
import { prepareKeys } from "../../../src/application/keys/manage_keys.ts";
import { login } from "../../../src/application/login.ts";
import { rotateRefresh } from "../../../src/application/rotate_refresh.ts";
import { editOwnProfile } from "../../../src/application/self_service/own_profile.ts";
import { issueTicket } from "../../../src/application/tickets/tickets.ts";
import { proofVersion } from "../../../src/domain/accounts/user.ts";
import type { BatonError } from "../../../src/domain/errors.ts";
import type { IssuedTokens } from "../../../src/domain/sessions/access_token.ts";
import { createKey, tradeKey } from "../../../src/features/api_keys/application/manage_keys.ts";
import { issueCode } from "../../../src/features/apps/application/codes.ts";
import { createClient } from "../../../src/features/apps/application/manage_clients.ts";
import { redeemCode } from "../../../src/features/apps/application/redeem_code.ts";
import type { Client } from "../../../src/features/apps/domain/client.ts";
import { answerDevice, beginDeviceLogin, openRequest } from "../../../src/features/device/application/device_login.ts";
import { addPasskey, creationOptions, requestOptions } from "../../../src/features/factors/application/passkeys.ts";
import {
  finishLogin,
  loginByPasskey,
  passkeyOptionsFor,
} from "../../../src/features/factors/application/second_step.ts";
import { addTotp } from "../../../src/features/factors/application/totp.ts";
import { setMemberRoles } from "../../../src/features/organizations/application/manage_members.ts";
import { createOrganization } from "../../../src/features/organizations/application/manage_organizations.ts";
import { linkAccount } from "../../../src/features/outside/application/link_accounts.ts";
import { loginFromOutside } from "../../../src/features/outside/application/outside_login.ts";
import { registerGuest } from "../../../src/features/resources/application/guests.ts";
import { PASSWORD } from "../../support/api.ts";
import { DAY, MINUTE } from "../../support/instance.ts";
import { CALLER, CLI, personAt, World } from "./world.ts";

export type WorldPorts = ReturnType<World["instance"]>;

const ADDRESS = "ada@example.com";
const CALLBACK = "https://app.test/callback";

export const named = (ports: WorldPorts, name = "ada") => userNamed(ports, name);
export const proofBy = (ports: WorldPorts, { principal }: IssuedTokens) =>
  demandFreshProof(ports, { principal, caller: CALLER });

export function byPasskey(ports: WorldPorts, id: string, earlierRefreshTokens: string[] = []) {
  return loginByPasskey(ports, {
    credential: { id, response: requestOptions(ports) },
    earlierRefreshTokens,
    caller: CALLER,
  });
}

export function newPasskey(ports: WorldPorts, proof: FreshProof, id: string) {
  return addPasskey(ports, proof, { credential: { id, response: creationOptions(ports, proof) }, caller: CALLER });
}

export function link(ports: WorldPorts, proof: FreshProof, provider: string) {
  const linking = { id: proof.user.id, sessionId: proof.by, factorsVersion: proofVersion(proof.user) };
  return linkAccount(ports, personAt(provider), { linking, caller: CALLER });
}

/** Goes through the second step with a passkey. */
export function twoSteps(ports: WorldPorts, first: Promise<IssuedTokens>) {
  return first.catch(async (error: BatonError) => {
    const { ticket } = error;
    if (!ticket) throw error;
    const response = passkeyOptionsFor(ports, await readPendingLogin(ports, ticket));
    return finishLogin(ports, { ticket, credential: { id: "phone", response }, caller: CALLER });
  });
}

export async function codeFor(
  ports: WorldPorts,
  client: Client,
  { principal }: IssuedTokens,
  scopes = ["openid"],
  more = {},
) {
  const session = (await ports.sessions.find(principal.sessionId))!;
  const code = issueCode(ports, { scopes, ...more } as never, { client, redirectUri: CALLBACK, session });
  return { code, client, redirectUri: CALLBACK, verifier: undefined, caller: CALLER };
}

/** Ada has a password, two passkeys, two linked accounts, an authenticator app, a session by each and grants from two. */
async function populate(ports: WorldPorts) {
  await prepareKeys(ports);
  await createUser(ports, { username: "root", password: PASSWORD, roles: ["admin"], caller: CLI });
  await createUser(ports, {
    username: "ada",
    password: PASSWORD,
    roles: ["admin", "user"],
    email: ADDRESS,
    emailVerified: true,
    caller: CLI,
  });
  const first = await login(ports, { username: "ada", password: PASSWORD, caller: CALLER });
  await newPasskey(ports, await proofBy(ports, first), "phone");
  const own = await byPasskey(ports, "phone", [first.refreshToken]);
  await newPasskey(ports, await proofBy(ports, own), "laptop");
  for (const provider of ["corp", "club"]) await link(ports, await proofBy(ports, own), provider);
  await addTotp(ports, await named(ports), { secret: "A".repeat(32), lastStep: 0, caller: CLI });

  const terms = {
    name: "Wiki",
    redirectUris: [CALLBACK],
    backchannelLogoutUri: "https://app.test/out",
    pkce: false,
    deviceFlow: true,
  };
  const { client } = await createClient(ports, terms, CLI);
  const fromOutside = (provider: string) =>
    twoSteps(ports, loginFromOutside(ports, personAt(provider), { caller: CALLER }));
  const browsers = {
    own,
    password: await twoSteps(ports, login(ports, { username: "ada", password: PASSWORD, caller: CALLER })),
    laptop: await byPasskey(ports, "laptop"),
    corp: await fromOutside("corp"),
    club: await fromOutside("club"),
  };
  const spent = browsers.laptop;
  browsers.laptop = await rotateRefresh(ports, { ...spent, caller: CALLER });
  const usedCode = await codeFor(ports, client, browsers.laptop);
  const sessions = {
    ...browsers,
    grant: await redeemCode(ports, usedCode),
    offlineGrant: await redeemCode(ports, await codeFor(ports, client, browsers.corp, ["offline_access"])),
  };
  const apiKey = await createKey(ports, await proofBy(ports, own), { name: "CI" });
  const { deviceCode, userCode } = await beginDeviceLogin(ports, client, { caller: CALLER });
  await answerDevice(ports, (await openRequest(ports, userCode))!, {
    principal: browsers.club.principal,
    allows: true,
  });
  const guest = await ports.guests.find((await registerGuest(ports, { redirect_uris: [CALLBACK] }, CALLER)).id);
  const verifier = "v".repeat(43);
  const guestCode = {
    ...await codeFor(ports, guest, browsers.laptop, [], {
      resource: ports.resources[0],
      challenge: ports.crypto.sha256(verifier),
    }),
    verifier,
  };
  const root = await named(ports, "root");
  const { organization: { id: team } } = await createOrganization(ports, { name: "Acme", owner: root, caller: CLI });
  await setMemberRoles(ports, team, {
    userId: own.principal.id,
    roles: () => ["owner"],
    mayAdd: true,
    actor: { asAdmin: true, caller: CLI },
  });
  const { organization: { id: club } } = await createOrganization(ports, {
    name: "Club",
    owner: await createUser(ports, { username: "olga", password: PASSWORD, caller: CLI }),
    caller: CLI,
  });
  const joinTokens = [];
  for (const email of [ADDRESS, "dee@example.com"]) {
    await invite(ports, club, { email, actor: { asAdmin: true, caller: CLI } });
    const mails = (await ports.outbox.list(999)).filter(({ kind }) => kind === "invitation");
    joinTokens.push(JSON.parse(ports.crypto.unseal(mails.at(-1).sealedPayload)).token);
  }
  const request = { email: "new@example.com", password: PASSWORD, principal: own.principal, caller: CALLER };
  const user = await editOwnProfile(ports, request);
  const payload = { email: request.email, emailVersion: user.emailVersion };
  return {
    client,
    sessions,
    spent,
    usedCode,
    guestCode,
    deviceCode,
    team,
    joinTokens,
    apiKey: { ...apiKey, tokens: await tradeKey(ports, apiKey.text) },
    newCode: await codeFor(ports, client, browsers.password),
    userId: user.id,
    identityKeys: waysIn(ports, user).slice(1).map(({ key }) => key),
    verifyToken: await issueTicket(ports, { purpose: "verify", lifetimeMs: DAY, user, payload }),
    resetToken: (await issueResetToken(ports, user, CLI)).token,
  };
}

const calls: [store: string, method: string, args: unknown[]][] = [];
const original = new World();
export const CAST = await populate(original.instance((call, make, args) => {
  const [store, method] = call.split(".");
  if (!/^(find|list|read)/.test(method) && store !== "audit" && store !== "outbox") {
    const quiet = store === "organizations"
      ? args.map((one) => "messages" in one ? { ...one, messages: [] } : one)
      : args;
    calls.push([store, method, store === "users" || store === "clients" ? args.slice(0, 1) : quiet]);
  }
  return make();
}));

/** The same stores again, a minute later, with nothing in the audit trail or the outbox. */
export async function populated() {
  const world = new World();
  world.clock.advance(MINUTE);
  const stores = world.stores as unknown as Record<string, Record<string, (...args: unknown[]) => unknown>>;
  for (const [store, method, args] of calls) await stores[store][method](...args);
  return world;
}
