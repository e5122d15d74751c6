import { Buffer } from "node:buffer";
import { type ParsedTokenInfo, Tokenizer, TokenParser, TokenType } from "@streamparser/json";
import type { Problem } from "../../domain/findings.ts";
import type { Cell } from "./fields/cell.ts";
import type { Inspector } from "./other_tables.ts";
import type { FileRow } from "./rows.ts";
import { MAX_ROW_BYTES, tooLong, Unreadable } from "./unreadable.ts";

/** Users with no password that may stand before the first with one, in a list that is not called `users`. */
const MAX_WAITING = 5000;
/** Each level costs a look at all those above it. */
const MAX_DEPTH = 64;

type Found = FileRow | Problem;

/** A list or object that is being read. */
interface Frame {
  /** Dropped once it is too large to be a user. */
  value: Cell[] | Record<string, Cell> | undefined;
  isArray: boolean;
  /** Of the member that is being read. */
  key: string | undefined;
  line: number;
  startsAt: number;
  /** It has a key for that, itself or in an object below it. */
  hasName: boolean;
  hasPassword: boolean;
  /** It is on its way to being a user. A whole document is not, just because its settings have a name and a password. */
  isNamed: boolean;
  /** Its items are users: for certain, if they have a name, if they have a password too, or never. */
  holds: "users" | "named" | "credentialed" | "nothing";
  /** Items with a name, from before it was known to hold users. */
  waiting: Found[];
  hasUsersBelow: boolean;
  /** Claims go into tokens, where 1 is not "1". */
  isTyped: boolean;
}

class ExactTokenizer extends Tokenizer {
  numberText = "";

  protected override parseNumber(text: string): number {
    this.numberText = text;
    return Number(text);
  }
}

/**
 * Finds the users in JSON text, wherever they are, and keeps no more than one of them in memory. A list holds users from
 * the first item on that has a name and a password. At the top, or under the key `users`, a name is enough.
 */
export class JsonUsers {
  /** The first object in a list, to say what it lacks if no user is found. */
  sample: FileRow | undefined;
  readonly #tokenizer = new ExactTokenizer();
  /** Only checks the syntax. */
  readonly #parser = new TokenParser({ paths: ["$.\0"], keepStack: false, separator: "" });
  readonly #stack: Frame[] = [];
  readonly #kindOf: (key: string) => "name" | "password" | undefined;
  readonly #emit: (found: Found) => void;
  readonly #inspect: Inspector;
  #line = 1;
  #bytes = 0;
  #tokenAt = 0;

  constructor(
    kindOf: (key: string) => "name" | "password" | undefined,
    emit: (found: Found) => void,
    inspect: Inspector,
  ) {
    this.#inspect = inspect;
    this.#kindOf = kindOf;
    this.#emit = emit;
    this.#parser.onValue = () => {};
    this.#tokenizer.onToken = (token) => this.#take(token);
  }

  get isOpen(): boolean {
    return this.#stack.length > 0;
  }

  /** Takes a piece of one line. Throws on bad syntax. */
  write(text: string, line: number): void {
    this.#line = line;
    this.#tokenizer.write(text);
    this.#bytes += Buffer.byteLength(text);
    for (const [depth, frame] of this.#stack.entries()) {
      if (this.#bytes - frame.startsAt <= MAX_ROW_BYTES) break;
      const parent = this.#stack[depth - 1];
      const mayBeUser = frame.isNamed && !frame.hasUsersBelow &&
        (parent ? parent.holds === "named" : frame.hasPassword);
      if (parent?.holds === "users" || mayBeUser) throw tooLong(frame.line);
      frame.value = undefined;
    }
    // The tokenizer gathers a whole string before it tells of it.
    if (this.#bytes - this.#tokenAt > 64 * MAX_ROW_BYTES) throw tooLong(line);
  }

  end(): void {
    this.#tokenizer.end();
    if (this.isOpen) throw new SyntaxError("unclosed");
  }

  #take(info: ParsedTokenInfo): void {
    const { token, value } = info;
    const frame = this.#stack.at(-1);
    this.#tokenAt = this.#bytes;
    this.#parser.write(info);
    if (token === TokenType.COLON || token === TokenType.COMMA) return;
    if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET) {
      return this.#open(token === TokenType.LEFT_BRACKET);
    }
    if (token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET) return this.#close();
    if (frame && !frame.isArray && frame.key === undefined) {
      const kind = this.#kindOf(frame.key = String(value));
      if (kind === "name") frame.hasName = frame.isNamed = true;
      frame.hasPassword ||= kind === "password";
    } else if (!frame || (frame.holds === "users" && frame.isArray)) this.#emit(notAUser(this.#line));
    else if (frame.isTyped || value === null) add(frame, value as Cell);
    else add(frame, token === TokenType.NUMBER ? this.#tokenizer.numberText : String(value));
  }

  #open(isArray: boolean): void {
    if (this.#stack.length === MAX_DEPTH) {
      throw new Unreadable(this.#line, `the JSON is nested deeper than the limit of ${MAX_DEPTH} levels`);
    }
    const parent = this.#stack.at(-1);
    const isCalledUsers = parent?.key?.toLowerCase() === "users";
    // A user's own lists, such as their accounts at other providers, hold no further users.
    const holds = (!isArray && !isCalledUsers) ||
        this.#stack.some((one) => one.holds === "users" || (one.isNamed && (one.hasPassword || !isCalledUsers)))
      ? "nothing"
      : !parent || isCalledUsers
      ? "named"
      : "credentialed";
    this.#stack.push({
      value: isArray ? [] : Object.create(null),
      isArray,
      key: undefined,
      line: this.#line,
      startsAt: this.#bytes,
      hasName: false,
      hasPassword: false,
      isNamed: false,
      holds,
      waiting: [],
      hasUsersBelow: false,
      isTyped: parent !== undefined && (parent.isTyped || /^(claims|baton_state)$/i.test(parent.key ?? "")),
    });
  }

  #close(): void {
    const frame = this.#stack.pop()!;
    const parent = this.#stack.at(-1);
    const { value, hasName, hasPassword, hasUsersBelow } = frame;
    if (hasUsersBelow) return parent && add(parent, null);
    if (!parent) {
      if (frame.isArray) return;
      if (hasName || hasPassword || !Object.values(value ?? [[]]).some(Array.isArray)) this.#emit(rowOf(frame));
      return;
    }
    const isUser = parent.holds === "users" ||
      (hasName && (parent.holds === "named" || (parent.holds === "credentialed" && hasPassword)));
    if (parent.holds !== "nothing" && value && !Array.isArray(value)) {
      const problem = this.#inspect(value, isUser ? undefined : this.#stack.at(-2)?.key);
      if (problem) this.#emit({ line: frame.line, message: problem });
    }
    if (isUser || (frame.isArray && parent.holds === "named" && parent.isArray)) return this.#found(frame, parent);
    if (parent.isArray && parent.holds !== "nothing" && !frame.isArray && value) {
      this.sample ??= rowOf(frame) as FileRow;
      if ((hasName || hasPassword) && parent.waiting.length <= MAX_WAITING) parent.waiting.push(rowOf(frame));
    }
    if (!parent.isArray) {
      parent.hasName ||= hasName;
      parent.isNamed ||= hasName && this.#stack.at(-2)?.holds === "named";
      parent.hasPassword ||= hasPassword;
    }
    add(parent, value ?? null);
  }

  #found(frame: Frame, list: Frame): void {
    if (list.waiting.length > MAX_WAITING) {
      throw new Unreadable(
        frame.line,
        `over ${MAX_WAITING} users with no password come first; call their list "users"`,
      );
    }
    if (list.holds !== "users") {
      for (const above of this.#stack) above.hasUsersBelow = true;
      list.waiting.splice(0).forEach(this.#emit);
      list.holds = "users";
    }
    // In an object of users, the keys are their ids.
    if (list.key !== undefined && frame.value && !Array.isArray(frame.value)) frame.value.id ??= list.key;
    list.key = undefined;
    this.#emit(rowOf(frame));
  }
}

function add(frame: Frame, cell: Cell): void {
  const { value, key = "" } = frame;
  if (Array.isArray(value)) value.push(cell);
  // A repeated key gets a name of its own that means the same, so that the repeat is noticed.
  else if (value) value[key in value ? `${key} ` : key] = cell;
  frame.key = undefined;
}

function rowOf({ value, line }: Frame): Found {
  if (!value) return { line, message: tooLong(line).message };
  const names = Object.keys(value);
  return Array.isArray(value) || names.length === 0 ? notAUser(line) : { line, names, cells: Object.values(value) };
}

function notAUser(line: number): Problem {
  return { line, message: "a user must be a JSON object with a username and a password_hash" };
}
