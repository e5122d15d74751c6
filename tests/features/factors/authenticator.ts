import { Buffer } from "node:buffer";
import { generateKeyPairSync, hash, randomBytes, sign } from "node:crypto";
import { isoCBOR } from "@simplewebauthn/server/helpers";

export const FLAGS = { present: 1, verified: 4, syncable: 8, backedUp: 16 };

interface Twist {
  flags?: number;
  origin?: string;
  counter?: number;
  userHandle?: string | null;
  crossOrigin?: boolean;
  attestation?: [string, Map<string, unknown>];
}

/** One passkey in software, which can be made to answer wrongly. */
export function authenticator(id = randomBytes(16)) {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const { x, y } = publicKey.export({ format: "jwk" });
  const encode = (members: [unknown, unknown][]) => Buffer.from(isoCBOR.encode(new Map(members) as never));
  const point = [x!, y!].map((half) => new Uint8Array(Buffer.from(half, "base64url")));
  const key = encode([[1, 2], [3, -7], [-1, 1], [-2, point[0]], [-3, point[1]]]);
  let handle = "";

  function parts(type: string, challenge: string, twist: Twist, more = 0) {
    const { flags = FLAGS.present | FLAGS.verified, origin = "http://localhost:8000", counter = 0, crossOrigin } =
      twist;
    const clientData = Buffer.from(JSON.stringify({ type, challenge, origin, crossOrigin }));
    return {
      clientData,
      authData: Buffer.from([...hash("sha256", "localhost", "buffer"), flags | more, 0, 0, 0, counter]),
    };
  }

  function credential(response: Record<string, Buffer>, rest?: object) {
    const encoded = Object.entries(response).map(([name, bytes]) => [name, bytes.toString("base64url")]);
    const text = id.toString("base64url");
    return { id: text, rawId: text, type: "public-key", response: { ...Object.fromEntries(encoded), ...rest } };
  }

  return {
    id,
    create({ challenge, user }: { challenge: string; user: { id: string } }, twist: Twist = {}) {
      handle = user.id;
      const { clientData, authData } = parts("webauthn.create", challenge, twist, 64);
      const attested = new Uint8Array([
        ...authData,
        ...Buffer.alloc(16),
        id.length >> 8,
        id.length & 255,
        ...id,
        ...key,
      ]);
      const [fmt, statement] = twist.attestation ?? ["none", new Map()];
      const attestationObject = encode([["fmt", fmt], ["attStmt", statement], ["authData", attested]]);
      return credential({ clientDataJSON: clientData, attestationObject });
    },
    get({ challenge }: { challenge: string }, twist: Twist = {}) {
      const { clientData, authData } = parts("webauthn.get", challenge, twist);
      const signature = sign("sha256", Buffer.concat([authData, hash("sha256", clientData, "buffer")]), privateKey);
      const { userHandle = handle } = twist;
      return credential({ clientDataJSON: clientData, authenticatorData: authData, signature }, { userHandle });
    },
  };
}
