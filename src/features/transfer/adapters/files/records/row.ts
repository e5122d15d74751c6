import { DEFAULT_ROLE } from "../../../../../domain/accounts/authorization.ts";
import type { Profile } from "../../../../../domain/accounts/profile.ts";
import type { UserRecord } from "../../../application/user_file.ts";
import {
  type Cell,
  isBlank,
  isUnset,
  type Reading,
  readText,
  readTruth,
  readTruthOrTime,
  textOf,
} from "../fields/cell.ts";
import { type DateRules, readDate } from "../fields/dates.ts";
import { type HashRules, noPassword, type Password, readHash, uncheckable } from "../fields/hashes.ts";
import { readId } from "../fields/ids.ts";
import type { Field } from "../fields/names.ts";
import { fullName, readClaims, readEmail, readName, readState, readUsername } from "../fields/profile.ts";
import { readStatus } from "../fields/status.ts";
import { objectionTo, shellWord } from "../fields/suspicions.ts";
import { readTotpSecret } from "../fields/totp.ts";
import type { Special } from "../systems/system.ts";
import { columnLabel, type Layout } from "./columns.ts";
import type { RoleReader } from "./roles.ts";

const UNVERIFIED = "email was taken as unverified, since the file does not say, so it gets no reset mail and apps " +
  "are not told it; --verified-emails takes it as verified";

export interface RowRules extends HashRules {
  readRoles: RoleReader;
  dates: DateRules & { now: number };
  /** The operator has named the column of ids. */
  isIdChosen: boolean;
  /** Takes addresses as verified where the file does not say. */
  verifiedEmails?: boolean;
}

/** One row on its way to becoming a user. */
export class Row {
  readonly #cells: readonly Cell[];
  readonly #layout: Layout;
  readonly #rules: RowRules;
  readonly #problems: string[] = [];
  readonly #notes: string[] = [];
  readonly #obstacles: string[] = [];
  /** What only the system that wrote the file knows how to read. */
  readonly #special: Special;

  constructor(cells: readonly Cell[], layout: Layout, rules: RowRules) {
    this.#cells = cells;
    this.#layout = layout;
    this.#rules = rules;
    this.#special = layout.system?.read?.((key) => cells[layout.byKey.get(key) ?? -1] ?? null, rules, layout.unread) ??
      {};
  }

  read(line: number): UserRecord {
    const { understood, ignored, names } = this.#layout;
    const { losses = [], noUser, obstacle } = this.#special;
    const [problems, notes, obstacles] = [this.#problems, this.#notes, this.#obstacles];
    const report = { line, problems, notes, obstacles, losses };
    if (noUser) return { ...report, notes: [`${noUser} was left out`], ignoredColumns: [] };
    if (obstacle) obstacles.push(obstacle);
    const username = this.#username();
    const password = this.#password();
    const id = this.#special.id && !this.#rules.isIdChosen
      ? this.#accept("id", readId(this.#special.id))
      : this.#take("id", (cell) => isBlank(cell) ? absent("a new one was made") : readText(cell, readId));
    const roles = this.#roles({ mayQuote: Boolean(password?.hash) });
    const enabled = this.#enabled();
    const createdAt = this.#take(
      "created_at",
      (cell) =>
        isBlank(cell) || textOf(cell).startsWith("0000-00-00")
          ? absent("was read as now")
          : readText(cell, (text) => readDate(text, this.#rules.dates)),
    );
    const [profile, totpSecret] = [this.#profile(), this.#totpSecret()];
    this.#suspect({ hasPassword: password?.scheme !== "none" });
    const user = problems.length === 0 && username && password
      ? { id, username, passwordHash: password.hash, roles, enabled, createdAt, profile, totpSecret }
      : undefined;
    const ignoredColumns = ignored.filter((position) => names[position] !== "" || !isBlank(this.#cells[position]))
      .map((position) => columnLabel(names, position));
    return { ...report, username, id, user, scheme: password?.scheme, understood, ignoredColumns };
  }

  #cell(field: Field): Cell {
    if (field === "email" && this.#special.email) return this.#special.email;
    return this.#cells[this.#layout.positions[field] ?? -1] ?? null;
  }

  #accept<Value>(subject: string, reading: Reading<Value>): Value | undefined {
    if ("problem" in reading) return void this.#problems.push(`${subject} ${reading.problem}`);
    if (reading.note) this.#notes.push(`${subject} ${reading.note}`);
    return reading.value;
  }

  #take<Value>(field: Field, read: (cell: Cell) => Reading<Value>): Value | undefined {
    return this.#layout.positions[field] === undefined ? undefined : this.#accept(field, read(this.#cell(field)));
  }

  #given<Value>(field: Field, read: (cell: Cell) => Reading<Value>): Value | undefined {
    return isBlank(this.#cell(field)) ? undefined : this.#take(field, read);
  }

  #username(): string | undefined {
    const [own, email] = [this.#cell("username"), textOf(this.#cell("email"))];
    // Not `isBlank`: "null" is a name.
    if (own !== null && (typeof own !== "string" || own.trim() !== "")) {
      return this.#accept("username", readText(own, readUsername));
    }
    // Such systems have users with only a phone number, or with nothing.
    const id = this.#layout.system?.isSparse ? textOf(this.#cell("id")) : "";
    const hasColumn = this.#layout.positions.username !== undefined;
    if (email ? hasColumn : id) this.#notes.push(`username is empty, so the ${email ? "address" : "id"} was taken`);
    return this.#accept("username", readUsername(email || id));
  }

  #password(): Password | undefined {
    const { password = this.#cell("password_hash"), unknownScheme } = this.#special;
    if (unknownScheme) return this.#accept("password_hash", uncheckable(unknownScheme, this.#rules));
    const reading = isBlank(password)
      ? noPassword("is empty")
      : readText(password, (text) => readHash(text, this.#rules));
    return this.#accept("password_hash", reading);
  }

  #roles({ mayQuote }: { mayQuote: boolean }): string[] | undefined {
    const { flags, system } = this.#layout;
    const read = (cell: Cell): Reading<string[]> => this.#rules.readRoles(cell, { mayQuote, system });
    const own = this.#take("roles", (cell) => isBlank(cell) ? absent(`was read as ${DEFAULT_ROLE}`) : read(cell));
    const more = flags.flatMap(({ position, flag }) => {
      const cell = this.#cells[position];
      if ((flag !== "admin" && flag !== "more roles") || isUnset(cell)) return [];
      return flag === "more roles"
        ? [cell]
        : this.#accept(this.#label(position), readText(cell, readTruth))
        ? ["admin"]
        : [];
    });
    return more.length === 0 ? own : this.#accept("roles", read([own ?? DEFAULT_ROLE, ...more]));
  }

  #enabled(): boolean {
    const verdicts = this.#layout.flags.filter(({ flag }) => flag !== "admin" && flag !== "more roles")
      .map(({ position, flag }) =>
        this.#accept(this.#label(position), readStatus(this.#cells[position], flag, this.#rules.dates))
      );
    if (this.#special.status) verdicts.push(this.#accept("status", this.#special.status));
    return verdicts.every(Boolean);
  }

  #profile(): Partial<Profile> {
    const address = this.#cell("email");
    const email = isBlank(address) ? undefined : this.#accept("email", readText(address, readEmail));
    const stated = this.#special.emailVerified ?? this.#take("email_verified", readTruthOrTime);
    const emailVerified = stated ?? this.#rules.verifiedEmails === true;
    if (email && !emailVerified && stated === undefined) this.#notes.push(UNVERIFIED);
    const written = textOf(this.#cell("name")) ||
      fullName(textOf(this.#cell("first_name")), textOf(this.#cell("last_name")));
    const name = written && this.#accept("name", readName(written));
    const claims = this.#given("claims", readClaims);
    return {
      ...this.#given("baton_state", readState),
      ...email && { email, emailVerified },
      ...name && { name },
      ...claims && { claims },
    };
  }

  /** A secret whose flag is off belongs to a set-up that was never finished. */
  #totpSecret(): string | undefined {
    const isOn = this.#take("totp_enabled", readTruthOrTime);
    const secret = this.#special.totpSecret ?? textOf(this.#cell("totp_secret"));
    if (secret && isOn === false) this.#notes.push("totp_secret was left out, since it is not turned on");
    else if (secret) return this.#accept("totp_secret", readTotpSecret(secret));
    else if (isOn) {
      const column = this.#label(this.#layout.positions.totp_enabled!);
      this.#obstacles.push(
        `${column} says that there is a second factor, but its secret is not in the file; export that as totp_secret, ` +
          `or let such users in by password alone with --ignore ${shellWord(column)}`,
      );
    }
  }

  #suspect({ hasPassword }: { hasPassword: boolean }): void {
    for (const { position, suspicion } of this.#layout.suspects) {
      const label = (): string => this.#label(position);
      const objection = objectionTo(this.#cells[position], { suspicion, hasPassword, label });
      if (objection) this.#obstacles.push(objection);
    }
  }

  #label(position: number): string {
    return columnLabel(this.#layout.names, position);
  }
}

function absent(outcome: string): Reading<undefined> {
  return { value: undefined, note: `is empty and ${outcome}` };
}
