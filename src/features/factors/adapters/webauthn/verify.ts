import { Buffer } from "node:buffer";
import {
  type AuthenticationResponseJSON,
  type RegistrationResponseJSON,
  verifyAuthenticationResponse,
  verifyRegistrationResponse,
} from "@simplewebauthn/server";
import { decodeAttestationObject, decodeClientDataJSON, isoBase64URL, isoCBOR } from "@simplewebauthn/server/helpers";
import type { Credential, WebAuthn } from "../../application/ports.ts";
import type { Passkey } from "../../domain/factors.ts";

/** WebAuthn section 7.1. */
const MAX_ID_BYTES = 1023;
const TRANSPORTS = ["ble", "hybrid", "internal", "nfc", "smart-card", "usb"];

interface Expected {
  rpId: string;
  origins: string[];
  algorithms: number[];
}

// Both fail by throwing, with the reason.

export async function verifyCreation(
  credential: Credential,
  { rpId, origins, algorithms }: Expected,
): ReturnType<WebAuthn["verifyCreation"]> {
  const given = credential as RegistrationResponseJSON;
  const { challenge, encodedChallenge } = clientData(given.response.clientDataJSON);
  const { registrationInfo: info } = await verifyRegistrationResponse({
    response: {
      ...given,
      response: { ...given.response, attestationObject: unattested(given.response.attestationObject) },
    },
    expectedChallenge: encodedChallenge,
    expectedOrigin: origins,
    expectedRPID: rpId,
    supportedAlgorithmIDs: algorithms,
  });
  if (!info) throw new Error("it is not verified");
  if (Buffer.byteLength(info.credential.id, "base64url") > MAX_ID_BYTES) throw new Error("its id is too long");
  return {
    challenge,
    id: info.credential.id,
    publicKey: isoBase64URL.fromBuffer(info.credential.publicKey),
    transports: TRANSPORTS.filter((name) => given.response.transports?.includes(name as never)),
    counter: info.credential.counter,
    userVerified: info.userVerified,
    syncable: info.credentialDeviceType === "multiDevice",
    backedUp: info.credentialBackedUp,
  };
}

export async function verifyAssertion(
  credential: Credential,
  passkey: Passkey,
  { rpId, origins }: Expected,
): ReturnType<WebAuthn["verifyAssertion"]> {
  const response = credential as AuthenticationResponseJSON;
  const { userHandle, clientDataJSON } = response.response;
  // Section 7.2, which the library leaves to its caller.
  if (userHandle && userHandle !== passkey.userHandle) throw new Error("it names another user");
  const { challenge, encodedChallenge } = clientData(clientDataJSON);
  // A counter tells of a clone only where there should be one copy. A synced passkey has many, each with its own or none.
  const counter = passkey.syncable ? 0 : passkey.counter;
  const { verified, authenticationInfo: info } = await verifyAuthenticationResponse({
    response,
    credential: { id: passkey.id, publicKey: isoBase64URL.toBuffer(passkey.publicKey), counter },
    expectedChallenge: encodedChallenge,
    expectedOrigin: origins,
    expectedRPID: rpId,
    requireUserVerification: false,
  });
  if (!verified) throw new Error("its signature is wrong");
  return {
    challenge,
    counter: info.newCounter,
    userVerified: info.userVerified,
    hasUserHandle: Boolean(userHandle),
    syncable: info.credentialDeviceType === "multiDevice",
    backedUp: info.credentialBackedUp,
  };
}

function clientData(encoded: string): { challenge: string; encodedChallenge: string } {
  const { challenge, crossOrigin } = decodeClientDataJSON(encoded);
  if (crossOrigin) throw new Error("made in another site's frame");
  return { challenge: Buffer.from(challenge, "base64url").toString(), encodedChallenge: challenge };
}

/** Baton trusts no maker over another. To check a certificate, the library would fetch the URLs that it names. */
function unattested(attestationObject: string): string {
  const authData = decodeAttestationObject(isoBase64URL.toBuffer(attestationObject)).get("authData");
  const members = [["fmt", "none"], ["attStmt", new Map()], ["authData", authData]] as const;
  return isoBase64URL.fromBuffer(isoCBOR.encode(new Map<string, never>(members as never)));
}
