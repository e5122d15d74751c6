/**
 * `baton-auth/react`: the fetch client's user as React state.
 * @module
 */
"use client";

// @ts-types="@types/react"
import {
  createContext,
  createElement,
  type ReactElement,
  type ReactNode,
  useCallback,
  useContext,
  useEffect,
  useMemo,
  useState,
  useSyncExternalStore,
} from "react";
import type { BatonClient, BatonUser } from "./client.ts";
import type { OwnOrganization } from "./client/organization_calls.ts";

export interface UserState {
  /** Null while it is loading, too. */
  user: BatonUser | null;
  isLoading: boolean;
  /** Why Baton could not be asked. That is no logout: it is loading still, and tries again. */
  error: unknown;
}

export interface BatonProviderProps {
  /** From `createClient`. */
  client: BatonClient;
  /** What a server renders with, and the browser until it has asked. */
  initialUser?: BatonUser | null;
  children?: ReactNode;
}

const RETRY_MS = 3000;

const Context = createContext<{ client: BatonClient; state: UserState } | null>(null);

/** On a server it asks nothing, and never reads the client, which all requests there share. */
export function BatonProvider({ client, initialUser, children }: BatonProviderProps): ReactElement {
  const subscribe = useCallback((onChange: () => void) => {
    client.addEventListener("change", onChange);
    return () => client.removeEventListener("change", onChange);
  }, [client]);
  const known = useSyncExternalStore(subscribe, () => client.user, () => undefined);
  const [error, setError] = useState<unknown>();

  useEffect(() => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    let isMounted = true;
    function load(): void {
      client.getUser().then(() => isMounted && setError(undefined), (failure: unknown) => {
        if (!isMounted) return;
        setError(failure);
        clearTimeout(timer);
        timer = setTimeout(load, RETRY_MS);
      });
    }
    if (known === undefined) load();
    // The session may have begun or ended on one of Baton's own pages meanwhile.
    globalThis.addEventListener?.("focus", load);
    return () => {
      isMounted = false;
      clearTimeout(timer);
      globalThis.removeEventListener?.("focus", load);
    };
  }, [client, known]);

  const user = known === undefined ? initialUser : known;
  const value = useMemo(() => ({ client, state: { user: user ?? null, isLoading: user === undefined, error } }), [
    client,
    user,
    error,
  ]);
  return createElement(Context.Provider, { value }, children);
}

export function useUser(): UserState {
  return useProvided().state;
}

export function useBaton(): BatonClient {
  return useProvided().client;
}

export interface OrganizationsState {
  organizations: OwnOrganization[];
  isLoading: boolean;
  /** Why Baton could not be asked. It tries again. */
  error: unknown;
}

/** All of the user's. They follow this client's changes at once, and others' when the window gets the focus. */
export function useOrganizations(): OrganizationsState {
  const { client, state: { user, isLoading } } = useProvided();
  const [known, setKnown] = useState<{ userId?: string; organizations?: OwnOrganization[]; error?: unknown }>({});
  const userId = user?.id;

  useEffect(() => {
    if (userId === undefined) return;
    let [round, timer] = [0, undefined as ReturnType<typeof setTimeout> | undefined];
    function load(): void {
      const own = ++round;
      clearTimeout(timer);
      allOrganizations(client).then(
        (organizations) => own === round && setKnown({ userId, organizations }),
        (error: unknown) => {
          if (own !== round) return;
          setKnown((before) => ({ ...before.userId === userId && before, userId, error }));
          timer = setTimeout(load, RETRY_MS);
        },
      );
    }
    load();
    const unsubscribe = client.organizations.subscribe(load);
    globalThis.addEventListener?.("focus", load);
    return () => {
      round++;
      clearTimeout(timer);
      unsubscribe();
      globalThis.removeEventListener?.("focus", load);
    };
  }, [client, userId]);

  const { organizations, error } = known.userId === userId ? known : {};
  return {
    organizations: organizations ?? NONE,
    isLoading: isLoading || (userId !== undefined && !organizations),
    error,
  };
}

const NONE: OwnOrganization[] = [];

async function allOrganizations(client: BatonClient, cursor?: string): Promise<OwnOrganization[]> {
  const { organizations, nextCursor } = await client.organizations.list({ limit: 1000, cursor });
  return nextCursor ? [...organizations, ...await allOrganizations(client, nextCursor)] : organizations;
}

function useProvided(): { client: BatonClient; state: UserState } {
  const provided = useContext(Context);
  if (!provided) throw new Error("useUser and useBaton need a <BatonProvider client={...}> above them.");
  return provided;
}
