import { BatonError, invalidRequest } from "../../../domain/errors.ts";

/** Room for a login link whose `return_to` is the longest that `encodeReturnTo` makes. */
const MAX_URL_LENGTH = 32 * 1024;
const MAX_PARAMETERS = 200;

/** Goes before any reader of the query, so that none of them, ours or a library's, can be given much to do. */
export function vetUrl(url: string): void {
  if (url.length > MAX_URL_LENGTH) {
    throw new BatonError("uri_too_long", "The URL is over 32 KiB. Send only the parameters that the route takes.");
  }
  vetParameterCount("query", url);
}

/** Of a query or a form, which are written alike. */
export function vetParameterCount(field: string, encoded: string): void {
  if (encoded.length < MAX_PARAMETERS || encoded.split("&", MAX_PARAMETERS + 1).length <= MAX_PARAMETERS) return;
  throw invalidRequest([{ field, message: `must have at most ${MAX_PARAMETERS} parameters` }]);
}
