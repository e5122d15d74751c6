/** Whether a person will look at the reply. Java's HTTP client also asks for HTML by default, and then for GIFs. */
export function wantsPage({ headers }: Request): boolean {
  const accept = headers.get("Accept") ?? "";
  return accept.includes("text/html") && !/json|image\/gif/.test(accept);
}

/** Whether a browser sent this, and so will store cookies and follow a redirect. */
export function isFromBrowser({ headers }: Request): boolean {
  // The first is sent only to https and localhost, and the second only with a navigation.
  return headers.has("Sec-Fetch-Site") || headers.has("Upgrade-Insecure-Requests");
}
