import { SetupError } from "../../domain/errors.ts";

/** Hints that hosting providers add for other clients. The driver would send them to the server, which refuses them. */
const FOREIGN_HINT = /^(connection_limit|pool_timeout|supa|uselibpqcompat|pgbouncer)=|^schema=public$/;

export interface PostgresTarget {
  url: string;
  /** Behind a transaction pooler that keeps no prepared statements. */
  pooled: boolean;
}

/** Not through `URL`, which cannot read a list of hosts. */
export function postgresTarget(url: string): PostgresTarget {
  const [base, query = ""] = url.split(/\?(.*)/s);
  const parameters = query.split("&").filter(Boolean);
  if (parameters.some((parameter) => /^max=(?![1-9]\d*$)/.test(parameter))) {
    throw new SetupError("DATABASE_URL must give max as a whole number from 1.");
  }
  return {
    url: `${base}?${parameters.filter((parameter) => !FOREIGN_HINT.test(parameter)).join("&")}`,
    pooled: parameters.includes("prepare=false") || parameters.includes("pgbouncer=true"),
  };
}
