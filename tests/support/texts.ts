import { readSettings } from "../../src/adapters/settings/settings.ts";
import { FEATURES } from "../../src/features.ts";
import { appText } from "../../src/features/apps/adapters/texts/text.ts";
import { factorText } from "../../src/features/factors/adapters/texts/text.ts";
import { textsOf } from "../../src/features/feature.ts";
import { mailText } from "../../src/features/mail/adapters/texts/text.ts";
import { outsideText } from "../../src/features/outside/adapters/texts/text.ts";

export const PHRASEBOOK = await textsOf(FEATURES, readSettings({}))();

export const [ENGLISH, KOREAN] = ["en", "ko"].map((language) => PHRASEBOOK.of(language));

/** A feature's texts, with the notices, by language. */
function of<Own extends object>(own: (visit: { text: typeof ENGLISH }) => Own) {
  const both = [ENGLISH, KOREAN].map((text) => [text.language, { ...own({ text }), notices: text.notices }]);
  return Object.fromEntries(both);
}

export const [APP_TEXT, OUTSIDE_TEXT, FACTOR_TEXT, MAIL_PAGE_TEXT] = [appText, outsideText, factorText, mailText].map(
  of,
);
