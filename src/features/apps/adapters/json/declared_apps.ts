import { readStrictly } from "../../../../adapters/http/plumbing/read_strictly.ts";
import { hasCode, invalidRequest, SetupError } from "../../../../domain/errors.ts";
import { draftClient, type DraftPorts } from "../../application/vet_client.ts";
import { type Client, isClientId } from "../../domain/client.ts";
import { newClient } from "./client_fields.ts";

/** Fails with a line for each app that is at fault. */
export function declaredApps(ports: DraftPorts, setting: object): Client[] {
  const problems: string[] = [];
  const clients = Object.entries(setting).flatMap(([clientId, fields]) => {
    try {
      const given = readStrictly(newClient, fields);
      if ((given.clientId ?? clientId) !== clientId) {
        throw invalidRequest([{ field: "clientId", message: "must be its key" }]);
      }
      return draftClient(ports, { ...given, clientId }, { isDeclared: true });
    } catch (error) {
      if (!hasCode(error, "invalid_request")) throw error;
      problems.push(`BATON_APPS has a fault in ${isClientId(clientId) ? clientId : "a key"}: ${error.message}`);
      return [];
    }
  });
  if (problems.length > 0) throw new SetupError(problems.join("\n"));
  return clients;
}
