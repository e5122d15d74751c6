import type { Environment } from "./settings.ts";
import { SETTINGS } from "./table.ts";

/** Where an application finds Baton, and what Kubernetes sets in every pod for a Service named baton or baton-*. */
const NOT_FOR_BATON = /^BATON_(URL|(\w+_)?(SERVICE_(HOST|PORT\w*)|PORT_\d+_(TCP|UDP)\w*))$/;

/** One line for each `BATON_` variable that is no setting, with the nearest one that is, if that is near. */
export async function unknownNameWarnings(environment: Environment): Promise<string[]> {
  const known = Object.values(SETTINGS).flatMap(({ variable, allowsFile }) =>
    allowsFile ? [variable, `${variable}_FILE`] : [variable]
  );
  const unknown = Object.keys(environment).filter((name) =>
    /^BATON_/i.test(name) && !known.includes(name) && !NOT_FOR_BATON.test(name) &&
    !(name.endsWith("_PORT") && environment[name]?.startsWith("tcp://"))
  );
  if (unknown.length === 0) return [];
  const { default: leven } = await import("leven");
  return unknown.sort().map((given) => {
    // In a .env line such as `BATON_SECRET: abc=`, the value is part of the name.
    const name = given.replace(/\W.*/s, "");
    const distance = (candidate: string): number => leven(stem(name), stem(candidate));
    const nearest = known.reduce((best, candidate) => distance(candidate) < distance(best) ? candidate : best);
    const isNear = distance(nearest) <= (stem(name).length > 11 ? 3 : stem(name).length > 4 ? 2 : 1);
    if (name !== given) {
      return `A name that starts with ${name} is not a setting, and is ignored. Write it as ${
        isNear ? nearest : "NAME"
      }=value.`;
    }
    return `${name} is not a setting, and is ignored.${isNear ? ` The nearest is ${nearest}.` : ""}`;
  });
}

/** Without the prefix, so that BATON_PORT is nearest to PORT. */
function stem(name: string): string {
  return name.toUpperCase().replace(/^BATON_/, "");
}
