import * as z from "zod";
import { text } from "../../../../adapters/http/plumbing/fields.ts";
import { readExport } from "../../../../adapters/json/export_file.ts";
import { readStrictly } from "../../../../adapters/http/plumbing/read_strictly.ts";
import { draftClient, type DraftPorts } from "../../application/vet_client.ts";
import type { Client } from "../../domain/client.ts";
import { newClient } from "./client_fields.ts";
import { clientView } from "./client_views.ts";

const FORMAT = "baton-apps";

const exported = newClient.omit({ clientSecret: true }).extend({
  clientId: text,
  secretHash: z.string().regex(/^[\w-]{22}$/).nullable(),
  createdAt: z.iso.datetime({ offset: true }).optional(),
});

/** It holds each secret's hash, which is enough for the secret to go on working. */
export function formatClientFile(clients: readonly Client[]): string {
  const apps = clients.map((client) => ({ ...clientView(client), declared: undefined, secretHash: client.secretHash }));
  return `${JSON.stringify({ format: FORMAT, version: 1, apps }, null, 2)}\n`;
}

export function readClientFile(ports: DraftPorts, bytes: Uint8Array): Client[] {
  return readExport(bytes, { format: FORMAT, command: "baton client export", member: "apps", noun: "App" }, (app) => {
    const { secretHash, createdAt, ...given } = readStrictly(exported, app);
    return draftClient(ports, given, { secretHash, ...createdAt && { createdAt: Date.parse(createdAt) } });
  });
}
