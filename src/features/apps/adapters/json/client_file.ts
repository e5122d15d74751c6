import * as z from "zod";
import { decodeText } from "../../../../adapters/encodings/decode_text.ts";
import { text } from "../../../../adapters/http/plumbing/fields.ts";
import { BatonError, hasCode } from "../../../../domain/errors.ts";
import { draftClient, type DraftPorts } from "../../application/vet_client.ts";
import type { Client } from "../../domain/client.ts";
import { newClient, readStrictly } from "./client_fields.ts";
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
  const file = parseJson(decodeText(bytes));
  if (file?.format !== FORMAT || !Array.isArray(file.apps)) {
    throw new Error("This is not a file from: baton client export");
  }
  if (typeof file.version !== "number") throw new Error("The file's version must be a number.");
  if (file.version !== 1) throw new Error("This file is from a later Baton. Import it with that one.");
  return file.apps.map((app: unknown, index) => {
    try {
      const { secretHash, createdAt, ...given } = readStrictly(exported, app);
      return draftClient(ports, given, { secretHash, ...createdAt && { createdAt: Date.parse(createdAt) } });
    } catch (error) {
      throw hasCode(error, "invalid_request")
        ? new BatonError(error.code, `App ${index + 1} of the file: ${error.message}`)
        : error;
    }
  });
}

/** A parser's own message would quote the file. */
function parseJson(content: string | null): { format?: unknown; version?: unknown; apps?: unknown } | null {
  if (content === null) throw new Error("The file is not UTF-8 or UTF-16 text.");
  try {
    return JSON.parse(content);
  } catch {
    throw new Error("The file is not valid JSON. It may have been cut off or edited; export it again.");
  }
}
