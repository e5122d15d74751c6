/** What the client does differently for each transport. */
export interface ClientSession {
  /** Sends a step of a login to its route, and gives the recovery codes of a first factor. */
  login(path: string, step: object): Promise<string[]>;
  /** Sends a request that belongs to a login, and gives no tokens. */
  prepareLogin(path: string, step: object): Promise<Response>;
  logout(): Promise<void>;
  isLoggedIn(): Promise<boolean>;
  /** Gets new tokens now. False if the session is over. */
  refresh(): Promise<boolean>;
  /** For a session that this client has just had Baton end. */
  forget(): Promise<void>;
  /** For a request to one of the configured origins. */
  fetch(request: Request): Promise<Response>;
}

/** What both transports are given. */
export interface ClientParts {
  /** Baton's, with no slash at the end. */
  url: string;
  /** Sends JSON to a route of Baton's. */
  post(path: string, body: object, headers?: Record<string, string>): Promise<Response>;
  get(path: string): Promise<Response>;
  /** For a route of Baton's, with a time limit. */
  request(method: string, path: string, body?: object, headers?: Record<string, string>): Request;
  send(request: Request): Promise<Response>;
  isOurs(url: string): boolean;
  now(): number;
  announceLogout(reason: string): void;
}
