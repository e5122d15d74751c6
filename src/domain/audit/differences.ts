const MAX_VALUE_LENGTH = 300;

/** `name: "old" -> "new"` for each member that differs. Give it none that is a secret. */
export function differences(before: object, after: object, prefix = ""): string[] {
  const [old, next] = [before, after].map((members) => new Map(Object.entries(members)));
  return [...new Set([...old.keys(), ...next.keys()])].flatMap((name) => {
    const [was, is] = [old, next].map((members) => JSON.stringify(members.get(name) ?? null));
    return was === is
      ? []
      : [`${prefix}${/^\w+$/.test(name) ? name : JSON.stringify(name)}: ${cut(was)} -> ${cut(is)}`];
  });
}

function cut(json: string): string {
  return json.length > MAX_VALUE_LENGTH ? `${[...json].slice(0, MAX_VALUE_LENGTH).join("")}…` : json;
}
