export const LANGUAGES = ["en", "ko"] as const;
export type Language = typeof LANGUAGES[number];

/** The one of Baton's languages that an Accept-Language header likes best (RFC 9110 section 12.5.4). */
export function languageOf(acceptLanguage: string | null | undefined): Language | undefined {
  const wishes = (acceptLanguage ?? "").toLowerCase().split(",").map((wish) => ({
    language: LANGUAGES.find((language) => language === wish.split(/[-;]/)[0].trim()),
    weight: Number(/;\s*q=([\d.]+)/.exec(wish)?.[1] ?? 1),
  }));
  return wishes.filter(({ language, weight }) => language && weight > 0).sort((a, b) => b.weight - a.weight)[0]
    ?.language;
}
