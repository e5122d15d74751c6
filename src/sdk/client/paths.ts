/** A path out of its parts, with a query of the values that are given. */
export function pathWith(parts: readonly string[], query: object = {}): string {
  // An empty part or a dot would make it another route's path, such as the one that ends everyone's sessions.
  if (parts.some((part) => typeof part !== "string" || /^\.{0,2}$/.test(part))) {
    throw new TypeError("a name or an id is missing");
  }
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== null)
    .map(([name, value]) => [name, value instanceof Date ? value.toISOString() : String(value)]);
  return `/${parts.map(encodeURIComponent).join("/")}${given.length > 0 ? `?${new URLSearchParams(given)}` : ""}`;
}
