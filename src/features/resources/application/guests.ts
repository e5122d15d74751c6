import { count, limitBy } from "../../../application/accounts/throttle.ts";
import { portsFor } from "../../../application/keys/key_sets.ts";
import { prepareKeys } from "../../../application/keys/manage_keys.ts";
import { type Caller, networkOf } from "../../../domain/caller.ts";
import { type Client, DEFAULT_TERMS, type Guests, ID_PREFIXES, idKeySet, shapeProblem } from "../../apps/public.ts";
import { badDocument, describeGuest, documentUrlOf, type Guest, vetDocument } from "../domain/guest.ts";
import type { GuestPorts } from "./ports.ts";
const DAY_MS = 24 * 3600_000;
/** Some clients register long before their user logs in. */
const UNUSED_MS = 7 * DAY_MS;
/** Past the end of its last grant: a client that finds its registration gone at a login cannot recover by itself. */
const KEPT_MS = 365 * DAY_MS;
const MAX_UNUSED = 10_000;
const DOCUMENT_FRESH_MS = 5 * 60_000;
/** Several processes of such an app often share one refresh token, and come back with it many minutes apart. */
const GRACE = "30m";

export function takesGuests({ resources }: Pick<GuestPorts, "resources">): boolean {
  return resources.some(({ open }) => open);
}

/** RFC 7591. Whatever it asks for, it is a public client. */
export async function registerGuest(ports: GuestPorts, metadata: unknown, caller: Caller): Promise<Guest> {
  const described = describeGuest(metadata, uriProblemFor(ports));
  await count(ports, limitBy(networkOf(caller.address), "registration", 30));
  return await store(ports, { ...described, id: ID_PREFIXES.guest + ports.crypto.randomId(), documentUrl: null });
}

export function guestsOf(ports: GuestPorts): Guests {
  const asClient = (guest: Guest | null): Client | null => guest && clientOf(ports, guest);
  return {
    find: (id) => ports.guestApps.find(id).then(asClient),
    async findByClientId(clientId, visitor) {
      if (!takesGuests(ports)) return null;
      const url = documentUrlOf(clientId);
      if (url) return asClient(await byDocument(ports, url, visitor));
      const guest = /^apg_[\w-]{22}$/.test(clientId) ? await ports.guestApps.find(clientId) : null;
      return guest?.documentUrl === null ? asClient(guest) : null;
    },
    async keep({ id }, userId) {
      await count(ports, limitBy(userId, "unregistered app of", 30));
      const guest = await ports.guestApps.find(id);
      const expiresAt = ports.clock.now() + ports.policy.sessionTtlMs + KEPT_MS;
      if (guest) await ports.guestApps.put(guest, { isUsed: true, expiresAt });
    },
  };
}

export function sweepGuests({ guestApps, clock }: GuestPorts): Promise<void> {
  return guestApps.sweep({ now: clock.now(), maxUnused: MAX_UNUSED });
}

/** Only a login reads the document again, so a refresh does not depend on its host. */
async function byDocument(ports: GuestPorts, url: URL, visitor: Caller | undefined): Promise<Guest | null> {
  if (!ports.documents.allows(url)) {
    return visitor ? Promise.reject(badDocument("is on a host that is not in BATON_APP_DOCUMENT_HOSTS")) : null;
  }
  const id = ID_PREFIXES.guest + ports.crypto.digest(url.href);
  const known = await ports.guestApps.find(id);
  if (!visitor || (known && ports.clock.now() - known.createdAt < DOCUMENT_FRESH_MS)) return known;
  await count(ports, limitBy(networkOf(visitor.address), "app document", 60));
  const document = await ports.documents.read(url);
  vetDocument(document, url.href);
  return store(ports, { ...describeGuest(document, uriProblemFor(ports)), id, documentUrl: url.href });
}

function uriProblemFor({ policy }: GuestPorts): (uri: string) => string | undefined {
  return (uri) =>
    shapeProblem(uri) ?? (new URL(uri).origin === new URL(policy.issuer).origin ? "is Baton's own" : undefined);
}

async function store(ports: GuestPorts, fields: Omit<Guest, "createdAt">): Promise<Guest> {
  const guest = { ...fields, createdAt: ports.clock.now() };
  await prepareKeys(portsFor(ports, idKeySet(ports)));
  await ports.guestApps.put(guest, { isUsed: false, expiresAt: guest.createdAt + UNUSED_MS });
  return guest;
}

/**
 * All but its name and its redirect URIs comes from the settings as they are now. One that they shut out has no resource,
 * and is still shown to its users, who may want to end it before it is let in again.
 */
function clientOf(
  { resources, policy, documents }: GuestPorts,
  { id, documentUrl, name, redirectUris, createdAt }: Guest,
): Client {
  const url = documentUrl === null ? null : new URL(documentUrl);
  return {
    ...DEFAULT_TERMS,
    id,
    clientId: documentUrl ?? id,
    name,
    redirectUris,
    resources: url && !documents.allows(url) ? [] : resources.filter(({ open }) => open).map(({ url }) => url),
    refreshGrace: policy.refreshGraceMs > 0 ? GRACE : null,
    guest: { host: url && url.host },
    secretHash: null,
    securityVersion: 0,
    revision: 0,
    createdAt,
  };
}
