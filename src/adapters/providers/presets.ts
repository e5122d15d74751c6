import type { Provider } from "../../application/ports/providers.ts";

export interface ProviderSettings extends Provider {
  readonly clientId: string;
  readonly clientSecret: string;
  readonly scope: string | undefined;
  /** Microsoft's alone. */
  readonly tenant: string | undefined;
}

export const PRESETS: ReadonlyMap<string, { label: string; issuer: string }> = new Map([
  ["google", { label: "Google", issuer: "https://accounts.google.com" }],
  ["github", { label: "GitHub", issuer: "https://github.com/login/oauth" }],
  ["kakao", { label: "Kakao", issuer: "https://kauth.kakao.com" }],
  ["naver", { label: "Naver", issuer: "https://nid.naver.com" }],
  ["microsoft", { label: "Microsoft", issuer: "https://login.microsoftonline.com" }],
]);

/** Each provider has its own, so that one's answer cannot pass for another's (RFC 9700 section 4.4.2). */
export function callbackUrl(ownIssuer: string, name: string): string {
  return `${ownIssuer}/account/callback/${name}`;
}
