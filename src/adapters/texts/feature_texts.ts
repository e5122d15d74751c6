import { AUDIT_TYPES } from "../../domain/audit/event.ts";
import type { Language } from "../../domain/language.ts";

/** What a feature words for places that it shares with others. Its own pages' texts can sit beside these. */
export interface SharedText {
  /** Banners, by the name that a redirect gives as `notice`. */
  notices?: Readonly<Record<string, string>>;
  /** A label for each type of audit record that it writes. */
  events?: Readonly<Record<string, string>>;
  /** The details of those records, which are stored in English. `*` stands for any text. */
  details?: Readonly<Record<string, string>>;
  /** What the owner is mailed, for each notice that its changes name. */
  mails?: Readonly<Record<string, MailWording>>;
}

export type FeatureTexts = Readonly<Record<Language, SharedText>>;

export interface MailWording {
  subject(product: string): string;
  /** `name` is the username, where the mail may hold it. */
  lead(product: string, name: string): string;
  button?: string;
  /** By default, what to do if this was not the owner. */
  closing?: string;
  /** It is sent past the limits on mail. */
  isUnlimited?: boolean;
}

export function auditTypes(texts: readonly FeatureTexts[]): string[] {
  return [...AUDIT_TYPES, ...texts.flatMap(({ en }) => Object.keys(en.events ?? {}))];
}
