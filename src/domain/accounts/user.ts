export interface User {
  /** A UUID, or the id that an imported user had before: at most 64 printable ASCII characters. */
  readonly id: string;
  /** As registered. */
  readonly username: string;
  readonly passwordHash: string;
  readonly roles: readonly string[];
  readonly enabled: boolean;
  /** Sessions belong to one version; raising it ends them all. */
  readonly securityVersion: number;
  /** Rises with every write, so that concurrent changes cannot overwrite each other. */
  readonly revision: number;
  readonly createdAt: number;
  readonly passwordReset: PasswordReset | null;
}

export interface PasswordReset {
  readonly tokenHash: string;
  readonly expiresAt: number;
}

export type UserChange = Partial<Pick<User, "passwordHash" | "roles" | "enabled" | "passwordReset">> & {
  endSessions?: boolean;
};

/**
 * The first security version is the time of registration here, not 0: a user who is deleted and imported again under
 * the same id must inherit neither the old sessions nor their revocation.
 */
export function newUser(
  fields: Pick<User, "id" | "username" | "passwordHash" | "roles"> & Partial<Pick<User, "enabled" | "createdAt">>,
  now: number,
): User {
  return {
    id: fields.id,
    username: fields.username.trim(),
    passwordHash: fields.passwordHash,
    roles: fields.roles,
    enabled: fields.enabled ?? true,
    createdAt: fields.createdAt ?? now,
    securityVersion: now,
    revision: 0,
    passwordReset: null,
  };
}

export function changedUser(user: User, { endSessions, ...change }: UserChange): User {
  return {
    ...user,
    ...change,
    securityVersion: user.securityVersion + (endSessions ? 1 : 0),
    revision: user.revision + 1,
  };
}
