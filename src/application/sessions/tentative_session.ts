import { hasCode } from "../../domain/errors.ts";
import type { Session } from "../../domain/sessions/session.ts";
import type { Needs } from "../ports/ports.ts";

/** Stores a session while `vet` decides on it. If that refuses or fails, nobody gets its tokens, so it is deleted again. */
export async function tryStoring<Result>(
  { sessions }: Needs<"sessions">,
  session: Session,
  vet: () => Promise<Result>,
): Promise<Result> {
  try {
    await sessions.create(session);
    return await vet();
  } catch (error) {
    const deletion = sessions.delete([session.id]).catch(() => {});
    // The reply does not wait for a store that has just failed.
    if (!hasCode(error, "unavailable")) await deletion;
    throw error;
  }
}
