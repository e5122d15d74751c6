import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { STATUS_OF } from "../src/adapters/http/plumbing/problem.ts";
import { FEATURES } from "../src/features.ts";
import { auditTypesOf } from "../src/features/feature.ts";
import { instance } from "./support/instance.ts";
import { ROOT } from "./support/service.ts";

const PAGES = [
  "README.md",
  ...readdirSync(`${ROOT}docs`).filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`),
];
const read = (page: string) => Deno.readTextFileSync(join(ROOT, page));

Deno.test("every link in the manual leads somewhere", () => {
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]+))?\)/g)].filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      if (!existsSync(join(ROOT, target))) return true;
      return anchor &&
        ![...read(target).matchAll(/^#+ (.+)/gm)].some(([, title]) =>
          title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-") === anchor
        );
    }).map(([link]) => `${page}: ${link}`)
  );
  assert.deepEqual(broken, []);
});

Deno.test("the manual has every route, error code and audit type", async () => {
  const paths = (await instance({ organizations: "users", apiKeys: "on" })).baton.routes.routes.map(({ path }) =>
    path.replace(/:path\{.*/, "*")
  ).filter((
    path,
  ) => !path.startsWith("/account")).map((path) => path.replace(/^\/admin(\/organizations\/)/, "$1"));
  assert.deepEqual([...paths, ...Object.keys(STATUS_OF)].filter((name) => !read("docs/api.md").includes(name)), []);
  assert.deepEqual(
    auditTypesOf(FEATURES).filter((type) => !read("docs/operations.md").includes(`\`${type}\``)),
    [],
  );
});

Deno.test("the README lists every page, and promises what the security page does", () => {
  assert.deepEqual(PAGES.slice(1).filter((page) => !read("README.md").split("## Manual")[1].includes(`(${page})`)), []);
  const promisesOf = (page: string) => read(page).replaceAll("(docs/", "(").match(/^\d\. .+/gm);
  assert.equal(promisesOf("README.md").length, 6);
  assert.deepEqual(promisesOf("README.md"), promisesOf("docs/security.md"));
});

Deno.test("the ASVS table links to its tests", () => {
  assert.ok(read("docs/asvs.md").match(/_test\.ts\)/g).length > 30);
});
