import type { AccessClaims } from "../../domain/sessions/access_token.ts";
import { isMarked, type OutdatedMark, readOutdatedMark } from "../../domain/sessions/outdated.ts";
import type { Revocation } from "../../domain/sessions/revocation.ts";
import type { Clock } from "../ports/clock.ts";
import type { RevocationFeed, Revocations } from "../ports/revocation_log.ts";
import { Freshness } from "./freshness.ts";

const PRUNE_EVERY_MS = 60_000;

export class RevocationCopy implements Revocations {
  readonly freshness: Freshness;
  readonly #feed: RevocationFeed;
  readonly #clock: Clock;
  readonly #stalenessMs: number;
  readonly #until = new Map<string, number>();
  readonly #marks = new Map<string, OutdatedMark & { until: number }>();
  #cursor: string | null = null;
  #prunedAt = 0;

  constructor(feed: RevocationFeed, clock: Clock, { stalenessMs }: { stalenessMs: number }) {
    this.#feed = feed;
    this.#clock = clock;
    this.#stalenessMs = stalenessMs;
    this.freshness = new Freshness(clock, () => this.#catchUp(), { reloadAfterMs: stalenessMs / 4 });
  }

  get size(): number {
    return this.#until.size;
  }

  ensureFresh(): Promise<void> | undefined {
    return this.freshness.ensure(this.#stalenessMs);
  }

  isFresh(): boolean {
    return this.freshness.isWithin(this.#stalenessMs);
  }

  has(id: string): boolean {
    return this.#until.has(id);
  }

  isOutdated(claims: AccessClaims): boolean {
    const mark = this.#marks.size > 0 && this.#marks.get(claims.principal.id);
    return mark ? isMarked(claims, mark) : false;
  }

  add(entries: readonly Revocation[]): void {
    for (const { id, until } of entries) {
      const mark = readOutdatedMark(id);
      if (!mark) this.#until.set(id, Math.max(until, this.#until.get(id) ?? 0));
      else if (mark.revision >= (this.#marks.get(mark.userId)?.revision ?? 0)) {
        this.#marks.set(mark.userId, { ...mark, until });
      }
    }
  }

  async #catchUp(): Promise<number> {
    while (true) {
      const readAt = this.#clock.now();
      const page = await this.#feed.read(this.#cursor);
      this.add(page.entries);
      this.#cursor = page.cursor;
      if (page.more) continue;
      if (readAt - this.#prunedAt >= PRUNE_EVERY_MS) this.#prune(readAt);
      return readAt;
    }
  }

  #prune(now: number): void {
    this.#prunedAt = now;
    for (const [id, until] of this.#until) if (until <= now) this.#until.delete(id);
    for (const [userId, { until }] of this.#marks) if (until <= now) this.#marks.delete(userId);
  }
}
