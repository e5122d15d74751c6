import { Buffer } from "node:buffer";
import { BatonError, invalidRequest } from "../../../domain/errors.ts";
import { decodeText } from "../../encodings/decode_text.ts";

const MAX_BODY_BYTES = 16 * 1024;

export type BodyFormat = "json" | "form";

export const MEDIA_TYPE_OF: Readonly<Record<BodyFormat, string>> = {
  json: "application/json",
  form: "application/x-www-form-urlencoded",
};

/** No body at all reads as no fields, so that validation names each one that is missing. */
export async function readBody(request: Request, formats: readonly BodyFormat[]): Promise<unknown> {
  const bytes = await readBytes(request);
  if (bytes.length === 0) return {};
  const contentType = request.headers.get("content-type") ?? "";
  const mediaType = contentType.split(";", 1)[0].trim().toLowerCase();
  if (mediaType === "multipart/form-data" && formats.includes("form")) return readMultipart(bytes, contentType);

  const format = formats.find((candidate) => MEDIA_TYPE_OF[candidate] === mediaType);
  if (!format) throw unsupportedMediaType(formats);
  const text = decodeText(bytes, /charset="?([\w-]+)/i.exec(contentType)?.[1]);
  if (text === null) throw badBody("must be UTF-8 text");
  if (format === "json") return parseJson(text);
  // What `curl -d '{...}'` sends when the header is forgotten.
  if (text.startsWith("{") && formats.includes("json")) throw unsupportedMediaType(["json"]);
  return parseForm(text);
}

async function readBytes(request: Request): Promise<Uint8Array<ArrayBuffer>> {
  const { headers } = request;
  const declared = headers.has("Transfer-Encoding") ? null : headers.get("Content-Length");
  if (Number(declared) > MAX_BODY_BYTES) throw tooLarge();
  if (declared === "0") return new Uint8Array();
  const bytes = await (declared === null ? readStream(request.body) : request.bytes()).catch(() => {
    throw badBody("did not arrive whole");
  });
  if (bytes.length > MAX_BODY_BYTES) throw tooLarge();
  return bytes;
}

/** Stops just past the limit: a chunked body does not say how long it is. */
async function readStream(body: ReadableStream<Uint8Array> | null): Promise<Uint8Array<ArrayBuffer>> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of body ?? []) {
    chunks.push(chunk);
    if ((length += chunk.length) > MAX_BODY_BYTES) break;
  }
  return Buffer.concat(chunks);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // The parser's own message quotes the text, which may hold a password.
    throw badBody("must be valid JSON");
  }
}

function parseForm(text: string): Record<string, unknown> {
  try {
    // URLSearchParams would turn bytes that are not UTF-8 into U+FFFD without a word.
    for (const escapes of text.match(/(%[\da-f]{2})+/gi) ?? []) decodeURIComponent(escapes);
  } catch {
    throw badBody("must be percent-encoded UTF-8");
  }
  return fieldsOf(new URLSearchParams(text));
}

async function readMultipart(bytes: Uint8Array<ArrayBuffer>, contentType: string): Promise<Record<string, unknown>> {
  if (decodeText(bytes) === null) throw badBody("must be UTF-8 text");
  const form = await new Response(bytes, { headers: { "Content-Type": contentType } }).formData().catch(() => {
    throw badBody("must be a valid multipart form");
  });
  return fieldsOf(form);
}

/** A repeated field becomes a list, which a schema that expects text refuses. */
export function fieldsOf(form: URLSearchParams | FormData): Record<string, unknown> {
  return Object.fromEntries([...new Set(form.keys())].map((name) => {
    const values = form.getAll(name);
    return [name, values.length === 1 ? values[0] : values];
  }));
}

function badBody(message: string): BatonError {
  return invalidRequest([{ field: "body", message }]);
}

function tooLarge(): BatonError {
  return new BatonError("too_large", "The body is over 16 KiB. Send only the fields that the route takes.");
}

function unsupportedMediaType(formats: readonly BodyFormat[]): BatonError {
  const accepted = formats.map((format) => MEDIA_TYPE_OF[format]).join(" or ");
  return new BatonError("unsupported_media_type", `Send the body with Content-Type: ${accepted}.`);
}
