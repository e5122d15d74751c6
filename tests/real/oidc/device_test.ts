import assert from "node:assert/strict";
import { assertUsable, heading, logIn, press, startBrowser } from "../../support/browser.ts";
import { Daemon, eventually, tempDirectory } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { ROOT } from "../../support/service.ts";
import { startIssuer } from "./apps.ts";

testWith(["chromium"], "the example command logs in by openid-client's device flow, from a phone", async () => {
  using data = tempDirectory();
  await using service = await startIssuer({ BATON_DATA_DIR: data.path });
  await service.json("client", "create", "Whoami", "--public", "--device-flow", "--client-id", "whoami");
  await service.api.signup("alice");
  await using command = new Daemon(Deno.execPath(), [
    "run",
    "--allow-net",
    "examples/device/whoami.ts",
    service.issuer,
    "whoami",
  ], { cwd: ROOT });
  const [, url, code] = await eventually("it shows a code", () => /Open (\S+) and enter (\S+)/.exec(command.output));
  await using browser = await startBrowser();
  const page = await browser.open({ viewport: { width: 360, height: 740 } });
  await page.goto(url);
  await logIn(page);
  await assertUsable(page);
  await page.fill("#code", code.toLowerCase());
  await press(page, "Continue");
  await page.reload();
  await assertUsable(page);
  await press(page, "Allow");
  assert.equal(await heading(page), "The device is let in");
  assert.equal(await command.exited, 0, command.output);
  assert.match(command.output, /You are alice/);
});
