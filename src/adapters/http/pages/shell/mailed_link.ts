import { recallLink } from "../../../../application/tickets/link_records.ts";
import type { PageServices, Visit } from "./visit.ts";

/** The visit that opens a mailed link takes up the one that asked for it, in whichever browser. */
export async function linkVisit({ ports }: PageServices, visit: Visit, token: string): Promise<Visit> {
  return visit.with({ ...(await recallLink(ports, token))?.purpose });
}
