import { decodeText } from "../encodings/decode_text.ts";

/** From a hidden prompt, or from standard input. Never from an argument, which other users and the history can see. */
export async function readPassword(noun = "password"): Promise<string> {
  if (Deno.stdin.isTerminal()) return await promptTwice(noun);
  const text = decodeText(await new Response(Deno.stdin.readable).bytes());
  if (text === null) throw new Error(`The ${noun} on standard input is not UTF-8 text.`);
  const password = text.replace(/\r?\n$/, "");
  if (password === "") throw new Error(`No ${noun} on standard input. Pipe one in, or run this on a terminal.`);
  if (/[\r\n]/.test(password)) throw new Error(`Standard input has several lines. Give the ${noun} alone, on one.`);
  return password;
}

async function promptTwice(noun: string): Promise<string> {
  const { default: prompt } = await import("@inquirer/password");
  const { stderr: output } = await import("node:process");
  const password = await prompt({ message: `${noun[0].toUpperCase()}${noun.slice(1)}:` }, { output });
  if (password !== await prompt({ message: "Again:" }, { output })) throw new Error(`The two ${noun}s differ.`);
  return password;
}
