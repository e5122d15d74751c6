import { createCryptography } from "../../../../src/adapters/crypto/cryptography.ts";
import { FakeClock } from "../../../../src/adapters/memory/fake_clock.ts";
import { policyOf, readSettings } from "../../../../src/adapters/settings/settings.ts";
import { combineAnswers } from "../../../../src/application/ports/answers.ts";
import type { Ports, Stores } from "../../../../src/application/ports/ports.ts";
import { RevocationCopy } from "../../../../src/application/sessions/revocation_copy.ts";
import { revocationIds } from "../../../../src/domain/sessions/revocation.ts";
import { allMemoryStores } from "../../../../src/memory_storage.ts";
import { intercepted } from "../../../support/instance.ts";
import { SECRET } from "../../../support/service.ts";

const CRYPTO = createCryptography([SECRET]);
const POLICY = policyOf(readSettings({}, { accessTtl: "1m" }));

export type Sabotage = (ports: Ports, stores: Stores) => Partial<Ports>;

/**
 * Two instances on one set of stores, where every store call waits until the test lets it through. Signatures are
 * left out, since WebCrypto would finish at times that no seed controls.
 */
export class World {
  readonly clock = new FakeClock(1_800_000_000_000);
  readonly stores = allMemoryStores(this.clock);
  readonly instances: Ports[];
  readonly #waiting: (() => void)[] = [];

  constructor(sabotage: Sabotage = () => ({})) {
    const stores = intercepted(this.stores, () => new Promise<void>((resolve) => this.#waiting.push(resolve)));
    this.instances = [0, 1].map(() => {
      const ports = {
        ...stores,
        ...combineAnswers([]),
        policy: POLICY,
        clock: this.clock,
        crypto: CRYPTO,
        revocations: new RevocationCopy(stores.revocationLog, this.clock, { stalenessMs: 1000 }),
        signer: { sign: (claims) => Promise.resolve(JSON.stringify(claims)) },
        verifier: { verify: (token) => Promise.resolve(unsigned(token)), recall: unsigned },
        outboxWorker: { kinds: new Set<string>(), wake() {}, noteActivity() {} },
        monitor: { rotation() {}, auditFailed() {}, deliveryFailed() {} },
      } satisfies Partial<Ports> as unknown as Ports;
      return { ...ports, ...sabotage(ports, stores) };
    });
  }

  /** Lets one waiting store call through, and whatever follows from it run up to the next store call. */
  async step(choice: number) {
    await settle();
    if (this.#waiting.length > 0) this.#waiting.splice(choice % this.#waiting.length, 1)[0]();
    await settle();
  }

  async drain() {
    do await this.step(0); while (this.#waiting.length > 0);
  }

  async finish<T>(work: Promise<T>) {
    await this.drain();
    return await work;
  }
}

async function settle() {
  for (let turn = 0; turn < 40; turn++) await undefined;
}

function unsigned(token: string) {
  const claims = JSON.parse(token);
  return { claims, notBefore: 0, revokedBy: revocationIds(claims, "k"), keyState: "active" as const };
}
