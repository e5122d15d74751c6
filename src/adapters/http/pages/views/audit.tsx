import type { JSX } from "hono/jsx/jsx-runtime";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import type { AuditView } from "../../../json/records.ts";
import type { Visit } from "../shell/visit.ts";
import { SearchForm } from "./form.tsx";
import { Layout } from "./layout.tsx";
import { moment } from "./time.ts";
import { userPath } from "./users.tsx";

interface AuditProps {
  visit: Visit;
  principal: Principal;
  filter: { username: string; type: string | undefined };
  events: AuditView[];
  nextCursor: string | null;
}

export function AuditPage({ visit, principal, filter, events, nextCursor }: AuditProps): JSX.Element {
  const { text, link } = visit;
  const labels = visit.textsOf("events");
  return (
    <Layout {...{ visit, principal }} title={text.audit} section="/admin/audit">
      <h1>{text.audit}</h1>
      <div class="card stack">
        <SearchForm visit={visit} path="/admin/audit">
          <div class="stack tight">
            <label for="username">{text.username}</label>
            <input
              id="username"
              name="username"
              type="search"
              value={filter.username}
              autocomplete="off"
              autocapitalize="none"
            />
          </div>
          <div class="stack tight">
            <label for="type">{text.event}</label>
            <select id="type" name="type">
              <option value="">{text.allEvents}</option>
              {Object.entries(labels).map(([type, label]) => (
                <option key={type} value={type} selected={type === filter.type}>{label}</option>
              ))}
            </select>
          </div>
          <button type="submit" class="primary">{text.filter}</button>
        </SearchForm>
        {events.length === 0 ? <p class="muted">{text.noEvents}</p> : (
          <ul class="rows events">
            {events.map((event) => (
              <Event key={event.id} {...{ visit, event }} label={labels[event.type] ?? event.type} />
            ))}
          </ul>
        )}
        {nextCursor && (
          <p>
            <a href={link("/admin/audit", { ...filter, cursor: nextCursor })}>{text.nextPage}</a>
          </p>
        )}
      </div>
    </Layout>
  );
}

function Event(
  { visit, event, label }: { visit: Visit; event: AuditView; label: string },
): JSX.Element {
  const { text, link } = visit;
  const { type, username, actor, address, detail, at } = event;
  return (
    <li class={type === "token_reused" ? "alarm" : undefined}>
      <div>
        <p class="line">
          <strong>{label}</strong>
          {username && <a href={link(userPath(username))}>{username}</a>}
        </p>
        <p class="muted">
          {[actor && actor !== username && text.by(actor), address, detail && detailText(visit, { type, detail })]
            .filter(Boolean)
            .join(" · ")}
        </p>
      </div>
      <time class="muted" datetime={at}>{moment(at)}</time>
    </li>
  );
}

/** The trail stores its details in English. */
function detailText(visit: Visit, { type, detail }: { type: string; detail: string }): string {
  const known = visit.textsOf("details");
  const word = (name: string): string | undefined => Object.hasOwn(known, name) ? known[name] : undefined;
  if (type === "user_created" || type === "roles_changed") {
    return detail.replace(
      /(?<=^| )\w[\w.:-]*/g,
      (role) => role === "none" ? word(role) ?? role : visit.roleLabel(role),
    );
  }
  if (type === "user_updated" || type === "login") {
    return detail.split(", ").map((field) => word(field) ?? field).join(", ");
  }
  for (const [pattern, wording] of Object.entries(known).filter(([pattern]) => pattern.includes("*"))) {
    const parts = new RegExp(`^${pattern.replaceAll("*", "(.+)")}$`).exec(detail)?.slice(1);
    if (parts) return wording.replaceAll("*", () => parts.shift() ?? "");
  }
  return word(detail) ?? detail;
}
