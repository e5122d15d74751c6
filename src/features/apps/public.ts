// All that the features which build on apps may use, but for their routes and pages.

export { findApp } from "./application/find_app.ts";
export { type GrantPorts, openGrant } from "./application/open_grant.ts";
export { type AppPorts, type Guests, idKeySet } from "./application/ports.ts";
export { recordRefusal } from "./application/refusals.ts";
export { type Client, DEFAULT_TERMS, ID_PREFIXES, mayEnter } from "./domain/client.ts";
export { shapeProblem } from "./domain/redirect_uri.ts";
export { demandTarget, scopesFor, targetOf } from "./domain/target.ts";
