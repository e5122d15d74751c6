import { type Command, Option } from "commander";
import { CLI, type Cli, type Run } from "../../../adapters/cli/context.ts";
import { counted } from "../../../adapters/cli/counted.ts";
import { collectList } from "../../../adapters/cli/options.ts";
import { type Output, table } from "../../../adapters/cli/output.ts";
import { privateStdout, readInput, writePrivateFile } from "../../../adapters/cli/private_file.ts";
import { readPassword } from "../../../adapters/cli/read_password.ts";
import { strict } from "../../../adapters/cli/repeated_flags.ts";
import { hasCode, invalidRequest } from "../../../domain/errors.ts";
import { importClients } from "../application/import_clients.ts";
import {
  clientNamed,
  createClient,
  deleteClient,
  type Registered,
  rotateClientSecret,
  updateClient,
} from "../application/manage_clients.ts";
import { heldApps } from "../application/own_apps.ts";
import type { AppPorts } from "../application/ports.ts";
import { audienceOf, type Client, type ClientTerms } from "../domain/client.ts";
import { splitUris } from "../domain/redirect_uri.ts";
import { formatClientFile, readClientFile } from "./json/client_file.ts";
import { appSettings, clientView, credentialsView } from "./json/client_views.ts";

interface Flags extends Partial<Omit<ClientTerms, "redirectUris" | "logoutUris" | "roles" | "scopes" | "resources">> {
  redirectUri?: string[];
  logoutUri?: string[];
  role?: string[];
  scope?: string[];
  resource?: string[];
  public?: boolean;
  clientId?: string;
  clientSecret?: string;
}

const FLAG_OF: Readonly<Record<string, string>> = {
  redirectUris: "--redirect-uri",
  logoutUris: "--logout-uri",
  backchannelLogoutUri: "--backchannel-logout-uri",
  roles: "--role",
  audience: "--audience",
  scopes: "--scope",
  pkce: "--pkce",
  resources: "--resource",
  consent: "--no-consent",
  refreshGrace: "--refresh-grace",
  idTokenAlg: "--id-token-alg",
  clientId: "--client-id",
  clientSecret: "--client-secret",
};

export function addCommands({ program, run, listWithSessions }: Cli<AppPorts>): void {
  addClientCommands(program.command("client").description("manage the apps that log in by OpenID Connect"), run);
  listWithSessions(async (ports, user) => {
    const apps = (await heldApps(ports, user)).map(({ clientId, name, guest }) => ({
      clientId,
      name: guest ? `${name} (unregistered)` : name,
    }));
    return { json: { apps }, lines: apps.length > 0 ? [`Apps: ${apps.map(({ name }) => name).join(", ")}`] : [] };
  });
}

function addClientCommands(client: Command, run: Run<AppPorts>): void {
  withTerms(client.command("create <name>").description("add an app, and print what its settings ask for"))
    .option("--public", "it runs on a phone or in a browser, and gets no secret")
    .addOption(strict(new Option("--client-id <id>", "choose its client id")))
    .addOption(strict(new Option("--client-secret <secret>", "choose its secret; - reads it from standard input")))
    .action((name: string, { clientSecret: given, ...flags }: Flags) =>
      run(async ({ ports }) => {
        const clientSecret = given === "-" ? await readPassword("secret") : given;
        const made = await createClient(ports, { ...termsIn(flags), name, clientSecret }, CLI).catch(nameFlags);
        return credentials(made, ports.policy.issuer);
      }, { createsStore: true })
    );

  client.command("list").description("list the apps").action(() =>
    run(async ({ ports }) => {
      const clients = (await ports.clients.list()).map(clientView);
      const rows = clients.map((one) => [one.name, one.clientId, one.roles.join(","), one.redirectUris.join(" ")]);
      return { json: { clients }, lines: table(["NAME", "CLIENT ID", "ROLES", "REDIRECT URIS"], rows) };
    })
  );

  client.command("show <name>").description("show an app, by its name or client id")
    .action((name: string) => run(async ({ ports }) => oneClient(await clientNamed(ports, name), ports.policy.issuer)));

  withTerms(client.command("update <name>").description("replace what is given; an empty value removes it"))
    .option("--name <name>", "rename it")
    .action((name: string, flags: Flags) =>
      run(async ({ ports }) => {
        const changed = await updateClient(ports, name, { ...termsIn(flags), caller: CLI }).catch(nameFlags);
        return oneClient(changed, ports.policy.issuer);
      })
    );

  client.command("rotate-secret <name>").description("replace an app's secret; the old one stops working at once")
    .action((name: string) =>
      run(async ({ ports }) => credentials(await rotateClientSecret(ports, name, CLI), ports.policy.issuer))
    );

  client.command("delete <name>").description("delete an app and end its grants").action((name: string) =>
    run(async ({ ports }) => {
      const deleted = (await deleteClient(ports, name, CLI)).name;
      return { json: { deleted }, lines: [`Deleted ${deleted}.`] };
    })
  );

  strict(client.command("export [file]")).description(
    "write every app to a file that only you can read, or to standard output",
  )
    .option("--force", "replace the file if it exists")
    .action((file: string = "-", { force }: { force?: boolean }) =>
      run(async ({ ports }) => {
        const clients = await ports.clients.list();
        const content = formatClientFile(clients);
        if (file === "-") return void await privateStdout()(content);
        await writePrivateFile(file, (write) => write(content), { replace: force === true });
        return {
          json: { exported: clients.length, file },
          lines: [`Exported ${counted(clients.length, "app")} to ${file}.`],
        };
      })
    );

  strict(client.command("import <file>")).description(
    "add the apps of an export, with their ids and secrets; - is standard input",
  )
    .option("--skip-existing", "leave alone an app whose client id is here with other settings")
    .action((file: string, { skipExisting }: { skipExisting?: boolean }) =>
      run(async ({ ports }) => {
        const bytes = await readInput(file);
        const json = await importClients(ports, readClientFile(ports, bytes), {
          skipsExisting: skipExisting === true,
          caller: CLI,
        });
        return {
          json,
          lines: [`Imported ${counted(json.imported.length, "app")}; ${json.skipped.length} here already.`],
        };
      }, { createsStore: true })
    );
}

function withTerms(command: Command): Command {
  // Not `collectList`: a URL may hold a comma.
  const collect = (url: string, earlier: string[] = []): string[] => [...earlier, ...splitUris(url)];
  return command
    .option("--redirect-uri <url>", "where a login returns to; may be repeated", collect)
    .option("--role <roles>", "let in only users who have one of these", collectList)
    .option("--logout-uri <url>", "where a logout returns to; may be repeated", collect)
    .option("--backchannel-logout-uri <url>", "where the app is told of a logout")
    .option("--audience <url>", "the API that its access tokens are for (default: its client id)")
    .option("--scope <scopes>", "scopes of its own that it may ask for", collectList)
    .option("--resource <url>", "one of BATON_RESOURCES that it may ask for; may be repeated", collect)
    .option("--pkce", "require PKCE (by default, from when the app first uses it)")
    .option("--no-pkce", "never require it")
    .option("--consent", "ask a public app's users first (the default)")
    .option("--no-consent", "for your own public app, if its redirect URIs are https")
    .option("--device-flow", "let it log in by a code that the user types into a browser")
    .option("--no-device-flow", "refuse that (the default)")
    .option("--require-dpop", "give it tokens only with a DPoP proof, bound to its key")
    .option("--no-require-dpop", "leave that to the app (the default)")
    .option("--refresh-grace <duration>", "how long the network that spent a refresh token may present it again")
    .option("--client-credentials", "let it get tokens for itself (the default)")
    .option("--no-client-credentials", "refuse that")
    .option("--id-token-alg <name>", "sign its ID tokens with RS256 (the default) or EdDSA")
    .option("--id-token-on-refresh", "send an ID token with each refresh")
    .option("--no-id-token-on-refresh", "send one only at login (the default)");
}

function termsIn({ redirectUri, logoutUri, role, scope, resource, ...same }: Flags): Partial<ClientTerms> {
  return { ...same, redirectUris: redirectUri, logoutUris: logoutUri, roles: role, scopes: scope, resources: resource };
}

function nameFlags(error: unknown): never {
  if (!hasCode(error, "invalid_request") || !error.errors) throw error;
  throw invalidRequest(error.errors.map(({ field, message }) => ({ field: FLAG_OF[field] ?? field, message })));
}

function credentials(made: Registered, issuer: string): Output {
  const notices = [
    made.secret && "Copy the client secret now. It is not shown again.",
    made.client.redirectUris.length === 0 && !made.client.deviceFlow &&
    "With no --redirect-uri, it can get tokens only for itself.",
  ];
  return {
    json: credentialsView(made, issuer),
    lines: columns(appSettings(made, issuer)),
    notice: notices.filter(Boolean).join(" "),
  };
}

function oneClient(client: Client, issuer: string): Output {
  const json = clientView(client);
  return {
    json,
    lines: columns([
      ["Name", json.name],
      ["Kind", `${json.public ? "public" : "confidential"}${json.declared ? ", declared in BATON_APPS" : ""}`],
      ["Redirect URIs", json.redirectUris.join(" ")],
      ["Roles", json.roles.join(",") || "any"],
      ["Logout URIs", json.logoutUris.join(" ")],
      ["Back-channel URI", json.backchannelLogoutUri ?? ""],
      ["Audience", audienceOf(client)],
      ...client.resources.length > 0 ? [["Resources", client.resources.join(" ")]] : [],
      ...client.deviceFlow ? [["Device flow", "allowed"]] : [],
      ...client.requireDpop ? [["DPoP", "required"]] : [],
      ...client.consent ? [] : [["Consent", "not asked for"]],
      ...client.refreshGrace ? [["Refresh grace", client.refreshGrace]] : [],
      ["Client credentials", json.clientCredentials ? "allowed" : "refused"],
      ...json.idTokenAlg ? [["ID token signature", json.idTokenAlg]] : [],
      ["ID token on refresh", json.idTokenOnRefresh ? "yes" : "no"],
      ...appSettings({ client }, issuer),
    ]),
  };
}

function columns([first, ...rest]: string[][]): string[] {
  return table(first, rest);
}
