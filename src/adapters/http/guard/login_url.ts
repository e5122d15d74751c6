/** Three times the 8 KB that servers commonly allow a URL, which is the most that encoding makes of one. */
const MAX_ENCODED_LENGTH = 24_600;

/** Empty for a URL so long that the login page itself could not be reached with it. */
export function encodeReturnTo(url: string): string {
  const encoded = encodeURIComponent(url);
  return encoded.length <= MAX_ENCODED_LENGTH ? encoded : "";
}

export function loginUrl(issuer: string, returnTo: string | null): string {
  return `${issuer}/account/login?return_to=${encodeReturnTo(returnTo ?? "")}`;
}
