import { useUser } from "baton-auth/react";
import { Fragment, type ReactNode, useEffect } from "react";

export function UsersOnly({ children }: { children: ReactNode }): ReactNode {
  const { user, isLoading, error } = useUser();
  useEffect(() => {
    if (!user && !isLoading) location.replace(`/login?${new URLSearchParams({ return_to: location.href })}`);
  }, [user, isLoading]);
  return user
    ? <Fragment key={user.id}>{children}</Fragment>
    : <p>{error ? "Cannot connect. Trying again…" : "Loading…"}</p>;
}
