import type { JSX } from "hono/jsx/jsx-runtime";
import { BatonError } from "../../../../domain/errors.ts";
import { errorHeaders, STATUS_OF } from "../../plumbing/problem.ts";
import { empty } from "../../routing/replies.ts";

export function html(view: JSX.Element, error?: BatonError): Response {
  return new Response(`<!DOCTYPE html>${view}`, {
    status: error ? STATUS_OF[error.code] : 200,
    headers: {
      "Content-Type": "text/html; charset=utf-8",
      "Cache-Control": "no-store",
      "Vary": "Accept-Language",
      ...error && errorHeaders(error),
    },
  });
}

export function redirect(location: string): Response {
  return empty(303, { Location: location });
}
