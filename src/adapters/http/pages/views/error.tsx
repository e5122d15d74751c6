import type { JSX } from "hono/jsx/jsx-runtime";
import type { Visit } from "../visit.ts";
import { Layout } from "./layout.tsx";

export function ErrorPage({ visit, message }: { visit: Visit; message: string }): JSX.Element {
  const { text, link } = visit;
  return (
    <Layout visit={visit} title={text.errorTitle}>
      <div class="card stack">
        <h1>{text.errorTitle}</h1>
        <p>{message}</p>
        <p>
          <a href={link()}>{text.backToAccount}</a>
        </p>
      </div>
    </Layout>
  );
}
