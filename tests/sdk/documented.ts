import assert from "node:assert/strict";
import * as z from "zod";
import { ok } from "../support/api.ts";

/** A `fetch` to a Baton in process, which holds each request and its reply against the OpenAPI document. */
export async function documented({ api, baton }) {
  const operations = Object.entries<object>(ok(await api.get("/openapi.json")).paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ ...operation, method: method.toUpperCase(), path }))
  );
  const succeeded = new Set();
  const schemaOf = (part) => part?.content?.["application/json"]?.schema;

  async function send(input, init?) {
    const request = new Request(input, init);
    const { pathname, searchParams } = new URL(request.url);
    const operation = operations.find(({ method, path }) =>
      method === request.method && new RegExp(`^${path.replace(/\{\w+\}/g, "[^/]+")}$`).test(pathname)
    );
    const name = `${request.method} ${pathname}`;
    assert.ok(operation, `${name} is not in the document`);
    const [body, response] = [await request.clone().text(), await baton.routes.request(request)];
    const known = [
      ...Object.keys(schemaOf(operation.requestBody)?.properties ?? {}),
      ...operation.parameters?.map(({ name }) => name) ?? [],
    ];
    assert.deepEqual(
      [...Object.keys(JSON.parse(body || "{}")), ...searchParams.keys()].filter((one) => !known.includes(one)),
      [],
      name,
    );
    assert.ok(response.status in operation.responses, `${name} gave ${response.status}`);
    if (!response.ok && !(await response.clone().json()).ticket) return response;
    if (body) z.fromJSONSchema(schemaOf(operation.requestBody)).parse(JSON.parse(body));
    const reply = schemaOf(operation.responses[response.status]);
    if (reply) z.fromJSONSchema(reply).parse(await response.clone().json());
    succeeded.add(operation);
    return response;
  }

  return {
    fetch: send,
    /** The operations on such paths that no call has carried out. */
    untried: (paths: RegExp) =>
      operations.filter((one) => paths.test(one.path) && !succeeded.has(one)).map(({ method, path }) =>
        `${method} ${path}`
      ),
  };
}
