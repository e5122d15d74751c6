import assert from "node:assert/strict";
import { PASSWORD } from "../support/api.ts";
import { heading, logIn, press, startBrowser } from "../support/browser.ts";
import { Daemon, eventually, freePort, tempDirectory } from "../support/process.ts";
import { testWith } from "../support/programs.ts";
import { isolated, ROOT } from "../support/service.ts";

testWith(["caddy", "curl"], "the guide's steps end in an app with a login, an admin, mail and TLS", async () => {
  using clone = tempDirectory();
  for (const name of ["src", "node_modules"]) Deno.symlinkSync(ROOT + name, `${clone.path}/${name}`);
  for (const name of ["deno.json", "deno.lock", "package.json"]) {
    Deno.copyFileSync(ROOT + name, `${clone.path}/${name}`);
  }
  // The linked packages belong to the real clone, and must not be installed anew.
  const config = JSON.parse(Deno.readTextFileSync(`${clone.path}/deno.json`));
  Deno.writeTextFileSync(`${clone.path}/deno.json`, JSON.stringify({ ...config, nodeModulesDir: "manual" }));
  const ports: Record<string, number> = { 8000: freePort(), 3000: freePort(), 8443: freePort() };
  const steps = [...Deno.readTextFileSync(`${ROOT}docs/guide.md`).matchAll(/```sh\n(.*?)```/gs)]
    .map(([, step]) => step.replace(/\b(8000|3000|8443)\b/g, (port) => String(ports[port])));
  const variables = { XDG_CONFIG_HOME: clone.path, XDG_DATA_HOME: clone.path };
  await using shell = new Daemon(
    "bash",
    ["-c", `(set -e; trap 'echo FAILED; wait' ERR\n${steps.join("")}\necho FINISHED; wait)`],
    isolated(variables, clone.path),
  );
  await eventually("the steps have run", () => /FINISHED|FAILED/.test(shell.output), 120_000);
  assert.match(shell.output, /Hello, ada\. Your roles: admin.*FINISHED/s);

  await using browser = await startBrowser();
  const page = await browser.open({ ignoreHTTPSErrors: true });
  await page.goto(/^https:\S+token=\S+/m.exec(shell.output)![0]);
  await page.locator("#newPassword").fill(PASSWORD);
  await press(page, "Set password");
  await page.goto(`https://localhost:${ports[8443]}`);
  await logIn(page, "grace");
  assert.equal((await page.locator("body").innerText()).trim(), "Hello, grace. Your roles: user");
  await page.goto(`https://localhost:${ports[8443]}/auth/account/logout?return_to=/`);
  await press(page, "Log out");
  assert.equal(await heading(page), "Log in");
});
