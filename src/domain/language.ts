/** A language tag (BCP 47) that Baton has texts for. */
export type Language = string;

/** The one of these languages that an Accept-Language header likes best (RFC 9110 section 12.5.4). */
export function languageOf(
  acceptLanguage: string | null | undefined,
  offered: readonly Language[],
): Language | undefined {
  const wishes = (acceptLanguage ?? "").toLowerCase().split(",").map((wish) => ({
    language: nearest(wish.split(";")[0].trim(), offered),
    weight: Number(/;\s*q=([\d.]+)/.exec(wish)?.[1] ?? 1),
  }));
  return wishes.filter(({ language, weight }) => language && weight > 0).sort((a, b) => b.weight - a.weight)[0]
    ?.language;
}

/** The very one, or else its language with no region, or with another. */
function nearest(tag: string, offered: readonly Language[]): Language | undefined {
  const [base] = tag.split("-");
  return offered.find((one) => one.toLowerCase() === tag) ?? offered.find((one) => one === base) ??
    offered.find((one) => one.startsWith(`${base}-`));
}

export function directionOf(language: Language): "ltr" | "rtl" {
  const { script = "" } = new Intl.Locale(language).maximize();
  return ["Arab", "Hebr", "Thaa", "Nkoo", "Syrc", "Adlm", "Rohg"].includes(script) ? "rtl" : "ltr";
}
