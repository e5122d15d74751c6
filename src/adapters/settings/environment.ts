import { existsSync, readFileSync } from "node:fs";
import process from "node:process";
// Deno Deploy's runtime may be as old as 2.5, which has no named export of parseEnv.
import util from "node:util";
import { SetupError } from "../../domain/errors.ts";
import { decodeText } from "../encodings/decode_text.ts";
import type { Environment } from "./settings.ts";

/** The process's variables, over those of a `.env` file in the working directory. */
export function loadEnvironment(): Environment {
  return { ...(existsSync(".env") ? readEnvFile(".env") : {}), ...process.env };
}

function readEnvFile(path: string): Environment {
  let text: string | null;
  try {
    text = decodeText(readFileSync(path));
  } catch (error) {
    throw new SetupError(`${path} cannot be read.`, { cause: error });
  }
  if (text === null || text.includes("\0")) throw new SetupError(`${path} is not UTF-8 text. Save it as UTF-8.`);
  return util.parseEnv(text.replace(/\r\n?/g, "\n"));
}
