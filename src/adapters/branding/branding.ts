import type { Language } from "../../domain/language.ts";
import type { RefusalText } from "../texts/refusals.ts";

/** What makes the pages and mails the application's own. */
export interface Branding {
  issuer: string;
  productName: string;
  /** `#rrggbb`. */
  accentColor?: string;
  appUrl?: string;
  /** Unset, each reader gets the language that they ask for. */
  language?: Language;
  hasLogo: boolean;
  /** By language, if the operator has texts of their own. */
  refusals?: Record<Language, RefusalText>;
}

type Rgb = number[];

/** WCAG 2.2, success criterion 1.4.3, with a margin for rounding and for a button's hover. */
const MIN_CONTRAST = 5.2;

export interface Palette {
  accent: string;
  onAccent: string;
  tint: string;
}

/** The colour, darkened or lightened just enough to be read as text on the page and on its own tint. */
export function paletteOf(color: string, scheme: "light" | "dark"): Palette {
  const wanted = [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));
  const [paper, ink] = scheme === "light" ? [[244, 246, 246], [0, 0, 0]] : [[23, 31, 30], [255, 255, 255]];
  const tint = mix(paper, wanted, 0.1);
  let accent = wanted;
  for (let share = 0.02; Math.min(contrast(accent, tint), contrast(accent, paper)) < MIN_CONTRAST; share += 0.02) {
    accent = mix(wanted, ink, share);
  }
  return { accent: hex(accent), onAccent: scheme === "light" ? "#ffffff" : "#000000", tint: hex(tint) };
}

function mix(from: Rgb, to: Rgb, share: number): Rgb {
  return from.map((channel, index) => Math.round(channel + (to[index] - channel) * Math.min(share, 1)));
}

function contrast(a: Rgb, b: Rgb): number {
  const [darker, lighter] = [luminance(a), luminance(b)].sort((x, y) => x - y);
  return (lighter + 0.05) / (darker + 0.05);
}

function luminance(color: Rgb): number {
  const [red, green, blue] = color.map((channel) => channel / 255)
    .map((level) => level <= 0.04045 ? level / 12.92 : ((level + 0.055) / 1.055) ** 2.4);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function hex(color: Rgb): string {
  return `#${color.map((channel) => channel.toString(16).padStart(2, "0")).join("")}`;
}
