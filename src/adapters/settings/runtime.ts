/** Before it, Deno runs a native addon's background work, and so each bcrypt hash, on the main thread. */
const FIRST_SOUND_DENO = "2.7.5";

export function runtimeWarnings(denoVersion: string | undefined): string[] {
  if (!denoVersion || rank(denoVersion) >= rank(FIRST_SOUND_DENO)) return [];
  return [
    `On Deno ${denoVersion}, every request waits while a password is hashed. Use Deno ${FIRST_SOUND_DENO} or later.`,
  ];
}

function rank(version: string): number {
  return version.split(".", 3).reduce((sum, part) => sum * 1000 + parseInt(part), 0);
}
