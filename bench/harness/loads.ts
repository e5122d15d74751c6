import { hash } from "node:crypto";
import type { Deployment } from "./deployment.ts";
import { PASSWORD } from "./population.ts";
import { linesFile } from "./scratch.ts";
import { accessTokens, type Login } from "./seed.ts";
import type { Server } from "./server.ts";
import { TokenQueue } from "./token_queue.ts";
import { wrk, type WrkJob, type WrkOptions, type WrkResult } from "./wrk.ts";

export interface Load {
  /** Before each run, and outside its time. */
  prepare?(seconds: number): Promise<void>;
  run(server: Server, options: WrkOptions): Promise<WrkResult>;
  /** After the last run. Fails if the work was not what it is reported as. */
  verify?(): void;
}

export const REDIRECT_URI = "https://app.example.com/callback";
const BEARER = { BENCH_HEADER: "Authorization", BENCH_TEMPLATE: "Bearer %s" };

/** Well above what a core verifies. If they do run out, the run fails. */
const FIRST_SEEN_TOKENS_PER_SECOND = 40_000;

const REFRESH_REQUESTS = {
  baton: {
    path: "/refresh",
    contentType: "application/json",
    variables: { BENCH_TEMPLATE: '{"refreshToken":"%s"}', BENCH_SUCCESSOR: "refreshToken" },
  },
  oauth: {
    path: "/token",
    contentType: "application/x-www-form-urlencoded",
    variables: {
      BENCH_TEMPLATE: "grant_type=refresh_token&client_id=bench&refresh_token=%s",
      BENCH_SUCCESSOR: "refresh_token",
    },
  },
};

export function rotations(refreshTokens: string[], protocol: keyof typeof REFRESH_REQUESTS = "baton"): Load {
  const queue = new TokenQueue(refreshTokens);
  return {
    run: (server, options) => queue.spend(server, { script: "once", ...REFRESH_REQUESTS[protocol] }, options),
    verify: () => queue.assertNoRepeats(),
  };
}

export function recurringTokens(tokens: string[], { path = "/me", byCookie = false } = {}): Load {
  const cookie = { BENCH_HEADER: "Cookie", BENCH_TEMPLATE: "theme=dark; __Host-baton_access=%s" };
  return cycle(tokens, { path, variables: byCookie ? cookie : BEARER });
}

/** Better Auth answers an unknown session with 200 and `null`, so the body is checked. */
export function sessionCookies(cookies: string[]): Load {
  const variables = { BENCH_HEADER: "Cookie", BENCH_TEMPLATE: "%s", BENCH_EXPECT: '"userId"' };
  return cycle(cookies, { path: "/api/auth/get-session", variables });
}

/** Makes loads that draw on the same newly signed tokens. Each load is for one server, and sends a token once. */
export function firstSeenTokens(deployment: Deployment, logins: Login[]): () => Load {
  const queues: TokenQueue[] = [];
  return () => {
    const queue = new TokenQueue();
    queues.push(queue);
    return {
      async prepare(seconds) {
        const lacking = seconds * FIRST_SEEN_TOKENS_PER_SECOND - queue.waiting;
        const tokens = await accessTokens(deployment, logins, lacking);
        for (const each of queues) each.add(tokens);
      },
      run: (server, options) => queue.spend(server, { script: "once", path: "/me", variables: BEARER }, options),
      verify: () => queue.assertNoRepeats(),
    };
  };
}

/** A whole flow counts as one request. */
export function codeFlows(
  cookies: string[],
  app: Record<"client_id" | "client_secret" | "authorize" | "token", string>,
): Load {
  const { client_id, client_secret } = app;
  const [redirect_uri, code_verifier] = [REDIRECT_URI, "v".repeat(43)];
  const code_challenge = hash("sha256", code_verifier, "base64url");
  const query = {
    client_id,
    redirect_uri,
    response_type: "code",
    scope: "openid",
    state: "s",
    nonce: "n",
    code_challenge,
  };
  const form = new URLSearchParams({
    grant_type: "authorization_code",
    client_id,
    client_secret,
    redirect_uri,
    code_verifier,
  });
  const variables = {
    BENCH_VALUES: linesFile(cookies),
    BENCH_AUTHORIZE: `${app.authorize}?${new URLSearchParams(query)}&code_challenge_method=S256`,
    BENCH_TEMPLATE: `${String(form).replaceAll("%", "%%")}&code=%s`,
  };
  return {
    async run(server, options) {
      const result = await wrk(server, { script: "code_flow", path: app.token, variables }, options);
      return { ...result, requests: result.counts.flows };
    },
  };
}

export function loginBody({ user }: Login): string {
  return JSON.stringify({ username: user.username, password: PASSWORD });
}

export function passwordLogins(logins: Login[]): Load {
  return postedLogins("/login", [...new Set(logins.map(loginBody))]);
}

/** A login waits behind all the others, hence the timeout. */
export function postedLogins(path: string, bodies: string[]): Load {
  const variables = { BENCH_TEMPLATE: "%s", BENCH_EXPECT: "" };
  return cycle(bodies, { path, contentType: "application/json", variables, timeoutSeconds: 120 });
}

/** From the first reply to the last. With a few replies a second, the wait for the first would skew the rate. */
export function steadyRate({ requests, counts }: WrkResult): number {
  if (requests < 2) throw new Error("too few replies for a rate; lengthen the rounds");
  return (requests - 1) / (counts.lastReplyAt - counts.firstReplyAt);
}

function cycle(values: string[], job: Omit<WrkJob, "script">): Load {
  const variables = { ...job.variables, BENCH_VALUES: linesFile(values) };
  return { run: (server, options) => wrk(server, { ...job, script: "cycle", variables }, options) };
}
