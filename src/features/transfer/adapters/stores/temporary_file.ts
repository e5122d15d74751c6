import { EMPTY_PROFILE, type Profile } from "../../../../domain/accounts/profile.ts";
import type { User } from "../../../../domain/accounts/user.ts";

// What the import and the export share in keeping users in a temporary file of SQLite.

export function withoutDefaults(user: User): Partial<User> {
  const set: Record<string, unknown> = {};
  for (const field in user) {
    if (user[field as keyof User] !== EMPTY_PROFILE[field as keyof Profile]) set[field] = user[field as keyof User];
  }
  return set;
}

export function guarded(work: () => void): void {
  try {
    work();
  } catch (cause) {
    throw new Error("A temporary file cannot be written. Set SQLITE_TMPDIR to a folder with room for it.", {
      cause,
    });
  }
}
