import { decodeText } from "../encodings/decode_text.ts";

/** From a hidden prompt, or from standard input. Never from an argument, which other users and the history can see. */
export async function readPassword(): Promise<string> {
  if (Deno.stdin.isTerminal()) return await promptTwice();
  const text = decodeText(await new Response(Deno.stdin.readable).bytes());
  if (text === null) throw new Error("The password on standard input is not UTF-8 text.");
  const password = text.replace(/\r?\n$/, "");
  if (password === "") throw new Error("No password on standard input. Pipe one in, or run this on a terminal.");
  if (/[\r\n]/.test(password)) throw new Error("Standard input has several lines. Give the password alone, on one.");
  return password;
}

async function promptTwice(): Promise<string> {
  const { default: prompt } = await import("@inquirer/password");
  const { stderr: output } = await import("node:process");
  const password = await prompt({ message: "Password:" }, { output });
  if (password !== await prompt({ message: "Again:" }, { output })) throw new Error("The two passwords differ.");
  return password;
}
