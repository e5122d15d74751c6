import { holderOf } from "../../../src/application/accounts/identities.ts";
import { waysIn } from "../../../src/application/accounts/ways_in.ts";
import { checkAccessToken } from "../../../src/application/sessions/check_access_token.ts";
import { shownUser } from "../../../src/domain/accounts/user.ts";
import type { IssuedTokens } from "../../../src/domain/sessions/access_token.ts";
import { isLive } from "../../../src/domain/sessions/session.ts";
import { keysOf } from "../../../src/features/api_keys/domain/api_key.ts";
import { CAST, populated, type WorldPorts } from "./cast.ts";
import type { World } from "./world.ts";

const before = await (await populated()).stores.users.findById(CAST.userId);

/** Whether each of a pair of tokens would still be taken, by an instance that has seen nothing of the change. */
export async function fateOf(ports: WorldPorts, { accessToken, principal }: IssuedTokens) {
  const { status } = await checkAccessToken(ports, accessToken, principal.clientId ? () => true : undefined);
  const [session, user] = [await ports.sessions.find(principal.sessionId), await ports.users.findById(principal.id)];
  const refreshes = session && user && !ports.revocations.has(session.id) &&
    isLive(session, user, { now: ports.clock.now(), policy: ports.policy });
  return [status === "valid" && "access", refreshes && "refresh"].filter(Boolean).join(" and ") || "dead";
}

/** All that anyone could tell of the stores, without what is random. */
export async function observe(world: World) {
  const ports = world.instance();
  const users = await ports.users.list({ prefix: "", after: "", limit: 9 });
  const sent = (await ports.outbox.list(99)).map(({ kind, sealedPayload }) => ({
    kind,
    ...JSON.parse(ports.crypto.unseal(sealedPayload)!),
  }));
  const nameOf = (browserId: string) =>
    Object.entries(CAST.sessions).find(([, { principal }]) => principal.sessionId === browserId)?.[0];
  const sessions: Record<string, string> = {};
  for (const [name, tokens] of Object.entries(CAST.sessions)) sessions[name] = await fateOf(ports, tokens);
  const ways = users.flatMap((user) =>
    waysIn(ports, user).filter(({ method }) => method !== "pwd").map(({ key }) => ({ key, user }))
  );
  return {
    users: users.map((user) => ({
      ...shownUser(user),
      id: 0,
      createdAt: 0,
      password: user.passwordHash,
      pendingEmail: user.pendingEmail,
      ways: waysIn(ports, user).map(({ key }) => key),
      apiKeys: keysOf(user).map(({ name }) => name),
      hasApp: user.factors.totp !== null,
      hasOldCodes: user.factors.recoveryCodeHashes[0] === before!.factors.recoveryCodeHashes[0],
      resetLink: user.passwordReset &&
        (user.passwordReset.tokenHash === before!.passwordReset!.tokenHash ? "old" : "new"),
    })),
    unindexed: (await Promise.all(ways.map(async ({ key, user }) => (await holderOf(ports, key))?.id === user.id)))
      .includes(false),
    claimed: await Promise.all(CAST.identityKeys.map(async (key) => await ports.identities.find(key) !== null)),
    apps: (await ports.clients.list()).map((
      { name, roles, secretHash },
    ) => [name, roles, secretHash === CAST.client.secretHash]),
    sessions,
    organizations: await Promise.all((await ports.organizations.list("", { limit: 9 })).map(async ({ id, name }) => [
      name,
      (await ports.organizations.listMembers(id, { limit: 9 })).map(({ userId, roles }) =>
        `${users.find((one) => one.id === userId).username} ${roles}`
      ),
      (await ports.organizations.listInvitations(id, 0)).map(({ email }) => email),
    ])),
    memberships: (await ports.revocationLog.read(null)).entries.map(({ id }) => id).filter((id) =>
      /^(member|joined|organization):/.test(id)
    )
      .map((id) => id.split(":", 2).join()).filter((id, index, all) => all.indexOf(id) === index).sort(),
    keyToken: (await checkAccessToken(ports, CAST.apiKey.tokens.accessToken)).status === "valid",
    /** A notice may be sent twice. */
    toldApps: [
      ...new Set(sent.filter(({ kind }) => kind === "logout").map(({ browserId }) => nameOf(browserId) ?? "another")),
    ].sort(),
    messages: sent.filter(({ kind }) => kind !== "logout").map(({ kind, type, to }) => `${kind} ${type} ${to}`).sort(),
    audit: (await ports.audit.list({ limit: 99 })).filter(({ type }) => !type.startsWith("key_"))
      .map(({ type, actor, username, detail }) => `${type} ${actor} ${username} ${detail}`.replace(/org_[\w-]+/, ""))
      .sort(),
  };
}

export function isTokens(result: unknown): result is IssuedTokens {
  return typeof result === "object" && result !== null && "refreshToken" in result;
}

export function differences(state: object, expected: object) {
  const other = new Map(Object.entries(expected).map(([name, value]) => [name, JSON.stringify(value)]));
  return Object.entries(state).filter(([name, value]) => JSON.stringify(value) !== other.get(name))
    .map(([name, value]) => `${name} is ${JSON.stringify(value)}, not ${other.get(name)}`).join("; ");
}
