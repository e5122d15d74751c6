import assert from "node:assert/strict";
import { paletteOf } from "../../../src/adapters/branding/branding.ts";
import { ADA, mailing } from "../../features/mail/support.ts";
import { instance } from "../../support/instance.ts";
import { tempDirectory } from "../../support/process.ts";

/** As WCAG 2.2 defines it. */
function contrast(...colors: string[]) {
  const [darker, lighter] = colors.map((color) =>
    [0.2126, 0.7152, 0.0722].reduce((sum, weight, at) => {
      const level = parseInt(color.slice(1 + 2 * at, 3 + 2 * at), 16) / 255;
      return sum + weight * (level <= 0.04045 ? level / 12.92 : ((level + 0.055) / 1.055) ** 2.4);
    }, 0)
  ).sort();
  return (lighter + 0.05) / (darker + 0.05);
}

Deno.test("any accent colour stays readable in both schemes, and one that already is stays as it is", () => {
  const levels = ["00", "33", "66", "80", "99", "cc", "ff"];
  for (const color of levels.flatMap((r) => levels.flatMap((g) => levels.map((b) => `#${r}${g}${b}`)))) {
    for (const [scheme, paper] of [["light", "#ffffff"], ["dark", "#171f1e"]] as const) {
      const { accent, onAccent, tint } = paletteOf(color, scheme);
      assert.ok([onAccent, tint, paper].every((other) => contrast(accent, other) >= 4.5), `${color} ${scheme}`);
    }
  }
  assert.equal(paletteOf("#5b21b6", "light").accent, "#5b21b6");
});

Deno.test("the name, logo, language and link back are on pages and in mail, as text and under the same policy", async () => {
  using directory = tempDirectory();
  const logo = `${directory.path}/logo`;
  Deno.writeTextFileSync(logo, '<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg"/>');
  const branding = { productName: "A<b>&", logo, appUrl: "https://app.example.com/home", language: "ko" } as const;
  const { api, signup, mails } = await mailing(branding);
  await signup("ada", ADA, { headers: { "Accept-Language": "en" } });
  const pages = await Promise.all(
    ["login", "signup", "forgot", "reset?token=x"].map((path) => api.get(`/account/${path}`)),
  );
  for (const html of [...pages.map(({ text }) => text), (await mails())[0].html]) {
    for (const part of ["A&lt;b&gt;&amp;", "/account/logo", branding.appUrl, 'lang="ko"']) {
      assert.ok(html.includes(part), part);
    }
  }
  const policy = ({ headers }: { headers: Headers }) => headers.get("Content-Security-Policy")!;
  const plain = await (await instance({ allowedOrigins: ["https://app.example.com"] })).api.get("/account/login");
  assert.equal(policy(pages[0]), policy(plain));
  const image = await api.get("/account/logo");
  assert.equal(image.headers.get("Content-Type"), "image/svg+xml");
  assert.match(policy(image), /default-src 'none'/);
});

Deno.test("a logo that is missing or no image stops start-up by name", async () => {
  await assert.rejects(instance({ logo: "/missing" }), /logo.*can be read/i);
  await assert.rejects(instance({ logo: import.meta.filename! }), /logo.*PNG/i);
});
