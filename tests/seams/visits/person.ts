import type { Form, Page } from "./page.ts";
import type { Site } from "./site.ts";

export const [NAME, ADDRESS, PASSWORD] = ["noor", "noor@example.com", "correct horse battery staple"];

/** Someone who fills in whatever form they are shown, by what its fields say that they are. */
export class Person {
  /** In their authenticator app. */
  key: string | undefined;
  codes: string[] = [];
  hasForgotten = false;
  mailedCode: string | undefined;
  readonly passkeys: ReturnType<Site["authenticator"]>[] = [];

  constructor(readonly site: Site, readonly comesFromOutside: boolean) {}

  async account() {
    return (await this.site.stores.users.listById?.({ after: "", limit: 1 }) ??
      await this.site.stores.users.list({ prefix: "", after: "", limit: 1 }))[0];
  }

  /** Undefined if they lack what it asks for. */
  async fill(page: Page, { action, inputs, options, pressed }: Form): Promise<Record<string, string> | undefined> {
    const user = await this.account();
    const fields: Record<string, string> = { ...pressed };
    for (const { name, value, autocomplete = "", isRequired } of inputs) {
      const typed = autocomplete.endsWith("password")
        ? PASSWORD
        : autocomplete.startsWith("username")
        ? value || (this.site.isByEmail ? ADDRESS : user?.username ?? NAME)
        : autocomplete === "email"
        ? value || ADDRESS
        : action.split("?")[0].endsWith("/device") && name === "code"
        ? await this.site.newUserCode()
        : action.endsWith("/invite") && name === "email"
        ? "colleague@example.com"
        : /\/(api-keys|new-organization)/.test(action) && name === "name"
        ? "Key"
        : action.includes("/code/enter") && name === "code"
        ? this.mailedCode
        : autocomplete === "one-time-code"
        ? await this.#code(page.key ?? (user?.factors.totp ? this.key : undefined)) ?? (isRequired ? undefined : "")
        : value;
      if (typed === undefined) return undefined;
      fields[name] = typed;
    }
    if (!options) return fields;
    const key = options.user
      ? this.passkeys[this.passkeys.push(this.site.authenticator()) - 1]
      : this.passkeys.find(({ id }) => user?.factors.passkeys.some((one) => one.id === id.toString("base64url")));
    return key && { ...fields, credential: JSON.stringify(options.user ? key.create(options) : key.get(options)) };
  }

  #code(key: string | undefined) {
    this.site.clock.advance(30_000);
    return key && this.site.codeAt(key, this.site.clock.now());
  }
}
