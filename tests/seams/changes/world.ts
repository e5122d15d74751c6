import assert from "node:assert/strict";
import { FakeClock } from "../../../src/adapters/memory/fake_clock.ts";
import { followUpSender } from "../../../src/application/accounts/follow_up_sender.ts";
import { deliver, lease } from "../../../src/application/outbox/deliver.ts";
import { combineAnswers } from "../../../src/application/ports/answers.ts";
import type { Ports } from "../../../src/application/ports/ports.ts";
import { RevocationCopy } from "../../../src/application/sessions/revocation_copy.ts";
import { sweep } from "../../../src/application/sessions/sweep.ts";
import { operator } from "../../../src/domain/caller.ts";
import { activeKey } from "../../../src/domain/keys/signing_key.ts";
import { FOLLOW_UP } from "../../../src/domain/outbox/follow_up.ts";
import { revocationIds } from "../../../src/domain/sessions/revocation.ts";
import { FEATURES } from "../../../src/features.ts";
import type { AppPorts } from "../../../src/features/apps/application/ports.ts";
import type { AuthenticatorPorts } from "../../../src/features/factors/application/ports.ts";
import type { ProviderPorts } from "../../../src/features/outside/application/ports.ts";
import { guestsOf } from "../../../src/features/resources/application/guests.ts";
import { allMemoryStores } from "../../../src/memory_storage.ts";
import { CREDENTIALS } from "../../features/outside/support.ts";
import { instance, SECOND } from "../../support/instance.ts";

export const CALLER = { address: "192.0.2.1", userAgent: null, actor: null, operator: false };
export const CLI = operator("cli");
export const personAt = (provider: string) => ({
  provider,
  issuer: `https://${provider}.test`,
  subject: "s",
  emailVerified: false,
  domains: [],
});

type AllPorts = Ports & AppPorts & AuthenticatorPorts & ProviderPorts;
/** Takes a store call's place. */
export type Around = (call: string, make: () => Promise<unknown>, args: unknown[]) => Promise<unknown>;

const providers = ["corp", "club", "third"].map((name) => [name, { issuer: `https://${name}.test`, ...CREDENTIALS }]);
const { ports: composed } = await instance({
  providers: Object.fromEntries(providers),
  sendMail() {},
  apiKeys: "on",
  organizations: "users",
  resources: { "https://notes.test": { open: true } },
  onEvent() {},
  roles: { admin: ["*"], editor: [], user: [] },
});
const signed = (challenge: string) => ({ challenge, counter: 0, syncable: true, backedUp: true, userVerified: true });

/** Every feature on one set of memory stores. Signatures are left out, which makes a run a matter of a millisecond. */
export class World {
  readonly clock = new FakeClock(1_800_000_000_000);
  readonly stores = allMemoryStores(this.clock);
  #keyCount = 0;

  /** An instance of its own, whose store calls go through `around`. Each takes a millisecond. */
  instance(around: Around = (_, make) => make()) {
    const { clock } = this;
    const wrapped = Object.entries(this.stores).map(([name, store]) => [
      name,
      new Proxy(store, {
        get: (target, method: string) => (...args: unknown[]) => {
          clock.advance(1);
          return around(`${name}.${method}`, () => target[method](...args), args);
        },
      }),
    ]);
    const stores = Object.fromEntries(wrapped);
    const verify = (token: string) => {
      const { claims, keyId } = JSON.parse(token);
      return { claims, notBefore: 0, revokedBy: revocationIds(claims, keyId), keyState: "active" };
    };
    const signer = {
      keyId: undefined as string | undefined,
      sign: async (claims: object) => {
        signer.keyId = activeKey(await this.stores.keys.list(), clock.now())!.id;
        return JSON.stringify({ claims, keyId: signer.keyId });
      },
    };
    const ports: AllPorts = {
      ...composed,
      ...stores,
      clock,
      revocations: new RevocationCopy(stores.revocationLog, clock, { stalenessMs: 1000 }),
      outboxWorker: { kinds: composed.outboxWorker.kinds, wake() {}, noteActivity() {} },
      monitor: { rotation() {}, auditFailed() {}, deliveryFailed() {} },
      signer,
      verifier: { verify: (token: string) => Promise.resolve(token.startsWith("{") ? verify(token) : null) },
      idTokens: { sign: () => Promise.resolve("an ID token") },
      vault: {
        generate: () =>
          Promise.resolve({ id: `key ${clock.now()} ${this.#keyCount++}`, publicJwk: {}, sealedPrivateKey: "" }),
        reseal: (sealed: string) => Promise.resolve(sealed),
      },
      webauthn: {
        rpId: "localhost",
        creationOptions: (terms: object) => terms,
        requestOptions: (terms: object) => terms,
        verifyCreation: ({ id, response }: { id: string; response: { challenge: string } }) =>
          Promise.resolve({ ...signed(response.challenge), id, publicKey: "", transports: [] }),
        verifyAssertion: ({ response }: { response: { challenge: string } }) =>
          Promise.resolve({ ...signed(response.challenge), hasUserHandle: true }),
      },
    };
    ports.guests = guestsOf(ports);
    return Object.assign(ports, combineAnswers(FEATURES.map((feature) => feature.answers?.(ports) ?? {})));
  }

  /** What any instance does by itself, once the request's lease has run out. The sweep comes first, as it may. */
  async upkeep() {
    for (let turn = 0; turn < 20; turn++) await undefined;
    this.clock.advance(20 * SECOND);
    const ports = this.instance();
    const sender = followUpSender(ports);
    await sweep(ports, null);
    for (const queue of await ports.outbox.queues()) {
      if (queue.kind !== FOLLOW_UP) continue;
      for (const message of await lease(ports, queue, { sender, limit: 99 })) {
        assert.ok(await deliver(ports, message, sender));
      }
    }
  }
}
