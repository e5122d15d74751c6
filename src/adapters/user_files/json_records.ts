import { type ParsedTokenInfo, Tokenizer, TokenParser, TokenType } from "@streamparser/json";
import type { Cell } from "./fields/cell.ts";

/** A value at the depth of records. `names` has an object's keys as written, repeats included. */
export type OnRecord = (value: Cell, names: string[]) => void;

class ExactTokenizer extends Tokenizer {
  numberText = "";

  protected override parseNumber(text: string): number {
    this.numberText = text;
    return 0;
  }
}

/** Picks the values at one depth out of JSON text, with numbers and booleans as written. Throws on bad syntax. */
export class JsonRecords {
  readonly #tokenizer = new ExactTokenizer();
  readonly #parser: TokenParser;
  readonly #recordDepth: number;
  #depth = 0;
  #names: string[] = [];
  #lastValue: unknown;

  constructor(recordDepth: number, onRecord: OnRecord) {
    this.#recordDepth = recordDepth;
    this.#parser = new TokenParser({ paths: [`$${".*".repeat(recordDepth)}`], keepStack: false, separator: "" });
    this.#parser.onValue = ({ value }) => onRecord(value as Cell, this.#names.splice(0));
    this.#tokenizer.onToken = (token) => this.#take(token);
  }

  get isInRecord(): boolean {
    return this.#depth > this.#recordDepth;
  }

  write(text: string): void {
    this.#tokenizer.write(text);
  }

  end(): void {
    this.#tokenizer.end();
    if (this.#depth !== 0) throw new SyntaxError("unclosed");
  }

  #take(info: ParsedTokenInfo): void {
    const { token, value } = info;
    if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET) this.#depth++;
    if (token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET) this.#depth--;
    if (token === TokenType.COLON && this.#depth === this.#recordDepth + 1) this.#names.push(String(this.#lastValue));
    this.#lastValue = value;
    // Claims go into tokens, where 1 is not "1".
    const isTyped = this.#depth > this.#recordDepth + 1 && /^(claims|baton_state)$/i.test(this.#names.at(-1) ?? "");
    if (isTyped) {
      return this.#parser.write(
        token === TokenType.NUMBER ? { token, value: Number(this.#tokenizer.numberText) } : info,
      );
    }
    // Still under its own token type, so that the parser refuses a number as a key.
    const text = token === TokenType.NUMBER ? this.#tokenizer.numberText : String(value);
    this.#parser.write(typeof value === "number" || typeof value === "boolean" ? { token, value: text } : info);
  }
}
