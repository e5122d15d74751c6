import type { FeatureCommands } from "../adapters/cli/context.ts";
import type { HttpFeature } from "../adapters/http/app.ts";
import type { SignerParts } from "../adapters/jose/active_key.ts";
import type { Logger } from "../adapters/log/logger.ts";
import type { FakeClock } from "../adapters/memory/fake_clock.ts";
import type { Settings } from "../adapters/settings/settings.ts";
import type { Database } from "../adapters/sql/database.ts";
import type { Catalogues } from "../adapters/texts/catalogue.ts";
import { createTexts, type Texts } from "../adapters/texts/texts.ts";
import type { Senders } from "../application/outbox/deliver.ts";
import type { Answers } from "../application/ports/answers.ts";
import type { Clock } from "../application/ports/clock.ts";
import type { KeySet } from "../application/ports/key_store.ts";
import type { Ports, Stores } from "../application/ports/ports.ts";
import { AUDIT_TYPES } from "../domain/audit/event.ts";

/** What a feature is given to make its ports from. */
export interface FeatureParts<OwnStores> {
  settings: Settings;
  logger: Logger;
  stores: OwnStores;
  /** It has every feature's ports too, once all have been made. */
  core: Ports;
  /** Every feature's. */
  texts: Texts;
  /** Has a further set of signing keys published and managed beside the core's, and gives what signs with it. */
  addKeySet(keySet: KeySet): SignerParts;
}

/** Everything that a feature adds. `Own` is its ports, `OwnStores` among them, which join the core's in one object.
 * If it builds on another feature, `Own` has that one's ports too, and `Made` only those that it makes. */
export interface Feature<Own = unknown, OwnStores = unknown, Made = Own> {
  stores?: { sql(database: Database, clock: Clock): OwnStores; memory?(core: Stores): OwnStores };
  ports?(parts: FeatureParts<OwnStores>): Omit<Made, keyof OwnStores>;
  /** To the questions that the core's use cases ask. */
  answers?(ports: Ports & Own): Partial<Answers>;
  /** For its kinds of message in the outbox. */
  senders?(ports: Ports & Own): Senders;
  /** Its routes and its parts of pages. A server loads them on first use. */
  http?(): Promise<{ http: HttpFeature<Own> }>;
  /** Loaded only by the CLI. */
  commands?(): Promise<FeatureCommands<Own>>;
  /** Lines for the log of a server that starts. */
  announce?(settings: Settings): string[];
  /** Checks its settings, and gives what makes the stores agree with them. A server runs that until it succeeds. */
  prepare?(ports: Ports & Own, server: Pick<Upkeep, "settings" | "logger">): () => Promise<void>;
  /** Gives what a server runs at its start and then every minute. */
  upkeep?(ports: Ports & Own, server: Upkeep): () => Promise<void>;
  texts?: Catalogues;
  /** Of the records that it writes. Each has a label under `events` in its texts. */
  auditTypes?: readonly string[];
  /** Its methods of a `TestBaton`. */
  testing?(ports: Ports & Own, clock: FakeClock): object;
}

export interface Upkeep {
  settings: Settings;
  logger: Logger;
  isStopped(): boolean;
}

export function textsOf(features: readonly Feature[], settings: Settings): Texts {
  return createTexts(features.flatMap(({ texts }) => texts ?? []), settings);
}

export function auditTypesOf(features: readonly Feature[]): string[] {
  return [...AUDIT_TYPES, ...features.flatMap(({ auditTypes = [] }) => auditTypes)];
}
