import * as z from "zod";
import { isSameResource, type Resource } from "../../domain/resource.ts";
import { escapeControls } from "../../domain/text.ts";
import { BadValue, parseObject } from "./parsers.ts";

const EXAMPLE = 'a JSON object such as {"https://api.example.com/mcp":{"name":"Notes","scopes":["notes"],"open":true}}';
const fields = z.strictObject({
  name: z.string().regex(/^\P{Cc}{1,100}$/u).optional(),
  scopes: z.array(z.string().regex(/^(?!(openid|profile|email|groups|offline_access)$)[\w.:/-]{1,64}$/)).max(20)
    .default([]),
  open: z.boolean().default(false),
});

export function resourceList(text: string): Resource[] {
  return Object.entries(parseObject(text, EXAMPLE)).map(([url, given], index, all) => {
    if (!/^https?:\/\/[!$-?A-[\]-~]{1,190}$/.test(url) || !URL.canParse(url)) {
      throw new BadValue("must have whole http or https URLs as its keys, with no user or fragment");
    }
    if (all.slice(0, index).some(([other]) => isSameResource(other, url))) throw new BadValue(`has ${url} twice`);
    const { data, error } = fields.safeParse(given);
    if (data) return { url, ...data, name: data.name ?? new URL(url).host };
    const [issue] = error.issues;
    const field = escapeControls(String("keys" in issue ? issue.keys[0] : issue.path[0] ?? "its value").slice(0, 30));
    throw new BadValue(
      `has a fault in ${url}, at ${field}. It takes a name, up to 20 scopes of its own such as notes:read, and open`,
    );
  });
}

export function hostName(text: string): string {
  if (/^[a-z\d]([a-z\d.-]*[a-z\d])?(:\d{1,5})?$/i.test(text)) return text.toLowerCase();
  throw new BadValue("must list host names, such as claude.ai,vscode.dev");
}
