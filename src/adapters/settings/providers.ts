import { isLoopback } from "../../domain/url.ts";
import { BadValue, parseObject } from "./parsers.ts";

/** One member of `BATON_PROVIDERS`. */
export interface ProviderOptions {
  clientId: string;
  clientSecret: string;
  /** Required unless the provider's name is that of a preset. */
  issuer?: string;
  label?: string;
  /** Lets in only people whom the provider vouches for as belonging to one of these. */
  domains?: readonly string[];
  /** For `microsoft`: the one tenant whose people may log in. */
  tenant?: string;
  scope?: string;
}

export interface ProviderSettings {
  readonly name: string;
  readonly label: string;
  readonly issuer: string;
  readonly domains: readonly string[];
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

const TEXT_FIELDS = ["clientId", "clientSecret", "issuer", "label", "tenant", "scope"];
const EXPECTED = 'a JSON object such as {"google":{"clientId":"...","clientSecret":"..."}}';

export function providerList(text: string): ProviderSettings[] {
  return Object.entries(parseObject(text, EXPECTED)).map(([name, options]) => {
    if (!/^[a-z][a-z\d-]{0,31}$/.test(name) || typeof options !== "object" || options === null) {
      throw new BadValue(`must be ${EXPECTED}, with names of lower-case letters, digits and -`);
    }
    const problem = shapeProblem(options) ?? meaningProblem(name, options);
    if (problem) throw new BadValue(`has a fault in ${name}: ${problem}`);
    const { clientId, clientSecret, issuer, label, domains = [], tenant, scope } = options as ProviderOptions;
    const preset = PRESETS.get(name);
    return {
      name,
      label: label ?? preset?.label ?? name,
      // An issuer is compared exactly, and some end in a slash. The presets add paths to theirs.
      issuer: preset ? (issuer ?? preset.issuer).replace(/\/$/, "") : issuer!,
      domains: domains.map((domain) => domain.toLowerCase()),
      ...{ clientId, clientSecret, tenant, scope },
    };
  });
}

/** A misspelt limit must not pass for none. */
function shapeProblem({ domains, ...fields }: Record<string, unknown>): string | undefined {
  if (Object.keys(fields).some((field) => !TEXT_FIELDS.includes(field))) {
    return `it takes only ${TEXT_FIELDS.join(", ")} and domains`;
  }
  const bad = ["clientId", "clientSecret", ...Object.keys(fields)].find((field) =>
    typeof fields[field] !== "string" || !/^\P{Cc}+$/u.test(fields[field])
  );
  if (bad) return `${bad} must be given, as one line of text`;
  const isDomain = (domain: unknown): boolean =>
    typeof domain === "string" && /^[a-z\d-]+(\.[a-z\d-]+)+$/i.test(domain);
  if (domains !== undefined && !(Array.isArray(domains) && domains.length > 0 && domains.every(isDomain))) {
    return 'domains must be a list such as ["example.com"]';
  }
}

function meaningProblem(name: string, { issuer, tenant, domains }: ProviderOptions): string | undefined {
  if (issuer === undefined && !PRESETS.has(name)) {
    return `issuer is required, since the presets are ${[...PRESETS.keys()].join(", ")}`;
  }
  const url = /^https?:\/\/[^?#@\s]+$/.test(issuer ?? "") ? URL.parse(issuer ?? "") : null;
  if (issuer !== undefined && !(url && (url.protocol === "https:" || isLoopback(url)))) {
    return "issuer must be an https URL, or http on localhost";
  }
  // Given the document's own address, openid-client would believe whatever issuer that names.
  if (url?.pathname.includes("/.well-known/")) return "issuer must end before /.well-known/";
  if (name === "microsoft" && url && url.pathname !== "/") return "issuer must have no path; give the tenant as tenant";
  if (tenant !== undefined && (name !== "microsoft" || !/^[a-z\d][a-z\d.-]*$/i.test(tenant))) {
    return "tenant is for microsoft alone, and must be a tenant's id or domain";
  }
  if (domains && name === "naver") return "domains cannot be enforced, since Naver verifies no address";
}
