import { Buffer, isUtf8 } from "node:buffer";
import { Context, type HonoRequest } from "hono";
import { BatonError, invalidRequest } from "../../../domain/errors.ts";
import { decodeText, markedEncoding } from "../../encodings/decode_text.ts";
import { vetParameterCount } from "./limits.ts";

const MAX_BODY_BYTES = 16 * 1024;

export type BodyFormat = "json" | "form";

export const MEDIA_TYPE_OF: Readonly<Record<BodyFormat, string>> = {
  json: "application/json",
  form: "application/x-www-form-urlencoded",
};

/** A body that Hono's own readers understand, and the context to read it from. */
export interface VettedBody {
  format: BodyFormat;
  source: Context;
}

/**
 * What stands in front of the validator: the size, the media type and the encoding. Hono takes any size, reads an
 * unknown media type as no fields, and turns bytes that are not UTF-8 into U+FFFD, which makes passwords equal.
 */
export async function vetBody(c: Context, formats: readonly BodyFormat[]): Promise<VettedBody> {
  const bytes = await readBytes(c.req);
  const contentType = c.req.raw.headers.get("content-type") ?? "";
  // No body at all reads as no fields, so that validation names each one that is missing.
  if (bytes.length === 0) return contentType ? restated("json", "{}") : { format: "json", source: c };
  const mediaType = contentType.split(";", 1)[0].trim().toLowerCase();
  if (mediaType === "multipart/form-data" && formats.includes("form")) {
    if (!isUtf8(bytes)) throw badBody("must be UTF-8 text");
    return { format: "form", source: c };
  }

  const format = formats.find((candidate) => MEDIA_TYPE_OF[candidate] === mediaType);
  if (!format) throw unsupportedMediaType(formats);
  if (format === "json" && isUtf8(bytes) && !markedEncoding(bytes) && !contentType.includes(",")) {
    return { format, source: c };
  }
  const text = decodeText(bytes, /charset="?([\w-]+)/i.exec(contentType)?.[1]);
  if (text === null) throw badBody("must be UTF-8 text");
  if (format === "form") vetForm(text, formats);
  return restated(format, text);
}

/** The same body as plain UTF-8. The request itself stays as it came, since it may be an embedding app's. */
function restated(format: BodyFormat, body: string): VettedBody {
  const headers = { "Content-Type": MEDIA_TYPE_OF[format] };
  return { format, source: new Context(new Request("http://localhost", { method: "POST", headers, body })) };
}

/** Through Hono's cache, so that an embedding app can read the body before Baton does, or after. */
async function readBytes(request: HonoRequest): Promise<Uint8Array> {
  const { raw: { headers }, raw, bodyCache } = request;
  const declared = headers.has("Transfer-Encoding") ? null : headers.get("Content-Length");
  if (Number(declared) > MAX_BODY_BYTES) throw tooLarge();
  if (declared === "0") return new Uint8Array();
  const isCached = Object.keys(bodyCache).length > 0;
  if (!isCached && raw.bodyUsed) {
    throw new Error("A middleware read the body from c.req.raw. Read it with c.req.json() or c.req.text() instead.");
  }
  const wasDecoded = isCached && !bodyCache.arrayBuffer;
  if (!isCached && declared === null) Object.assign(bodyCache, { arrayBuffer: readStream(raw.body) });
  const bytes = Buffer.from(
    await request.arrayBuffer().catch(() => {
      throw badBody("did not arrive whole");
    }),
  );
  if (bytes.length > MAX_BODY_BYTES) throw tooLarge();
  // The app's reader has put U+FFFD in place of bytes that are not UTF-8, unless the length shows that it was sent.
  if (wasDecoded && bytes.length !== Number(declared) && bytes.includes("\ufffd")) throw badBody("must be UTF-8 text");
  return bytes;
}

/** Stops just past the limit: a chunked body does not say how long it is. */
async function readStream(body: ReadableStream<Uint8Array> | null): Promise<ArrayBuffer> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of body ?? []) {
    chunks.push(chunk);
    if ((length += chunk.length) > MAX_BODY_BYTES) break;
  }
  return new Uint8Array(Buffer.concat(chunks)).buffer;
}

function vetForm(text: string, formats: readonly BodyFormat[]): void {
  // What `curl -d '{...}'` sends when the header is forgotten.
  if (text.startsWith("{") && formats.includes("json")) throw unsupportedMediaType(["json"]);
  vetParameterCount("body", text);
  try {
    for (const escapes of text.match(/(%[\da-f]{2})+/gi) ?? []) decodeURIComponent(escapes);
  } catch {
    throw badBody("must be percent-encoded UTF-8");
  }
}

export function badBody(message: string): BatonError {
  return invalidRequest([{ field: "body", message }]);
}

function tooLarge(): BatonError {
  return new BatonError("too_large", "The body is over 16 KiB. Send only the fields that the route takes.");
}

function unsupportedMediaType(formats: readonly BodyFormat[]): BatonError {
  const accepted = formats.map((format) => MEDIA_TYPE_OF[format]).join(" or ");
  return new BatonError("unsupported_media_type", `Send the body with Content-Type: ${accepted}.`);
}
