import type { JSX } from "hono/jsx/jsx-runtime";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import type { AuditView } from "../../../json/records.ts";
import type { FormErrors } from "../shell/problems.ts";
import type { Visit } from "../shell/visit.ts";
import { Filter } from "./fields.tsx";
import { SearchForm } from "./form.tsx";
import { Layout } from "./layout.tsx";
import { moment } from "./time.ts";
import { userPath } from "./user.tsx";

interface AuditProps {
  visit: Visit;
  principal: Principal;
  filter: Record<"username" | "actor" | "type" | "from" | "to", string>;
  /** Whom a filter by id stands for. */
  about: string[];
  events: AuditView[];
  nextCursor: string | null;
  errors?: FormErrors;
}

export function AuditPage({ visit, principal, filter, about, events, nextCursor, errors }: AuditProps): JSX.Element {
  const { text, link } = visit;
  const labels = visit.text.events as Record<string, string>;
  return (
    <Layout {...{ visit, principal, errors }} title={text.audit} section="/admin/audit">
      <h1>{[text.audit, ...about].join(" · ")}</h1>
      <div class="card stack">
        <SearchForm visit={visit} path="/admin/audit">
          <Filter name="username" label={text.aboutUser} value={filter.username} />
          <Filter name="actor" label={text.actor} value={filter.actor} />
          <Filter
            name="type"
            label={text.event}
            value={filter.type}
            choices={[["", text.allEvents], ...Object.entries(labels)]}
          />
          <Filter name="from" label={text.from} value={filter.from} type="date" />
          <Filter name="to" label={text.to} value={filter.to} type="date" />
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
  const { type, userId, username, actor, address, detail, at } = event;
  return (
    <li class={type === "token_reused" || type === "token_unproved" ? "alarm" : undefined}>
      <div>
        <p class="line">
          <strong>{label}</strong>
          {userId && username && <a href={link(userPath({ id: userId }))}>{username}</a>}
        </p>
        <p class="muted">
          {[actor && actor !== username && text.by({ actor }), address, detail && detailText(visit, { type, detail })]
            .filter(Boolean)
            .join(" · ")}
        </p>
      </div>
      <time class="muted" datetime={at}>{moment(at, visit)}</time>
    </li>
  );
}

/** The trail stores its details in English. */
function detailText(visit: Visit, { type, detail }: { type: string; detail: string }): string {
  const word = visit.detail;
  if (type === "user_created" || type === "roles_changed") {
    return detail.replace(
      /(?<=^| )\w[\w.:-]*/g,
      (role) => role === "none" ? word(role) ?? role : visit.roleLabel(role),
    );
  }
  if (type === "user_updated" || type === "login") {
    // Quoted values are skipped whole.
    return detail.replace(/"(?:[^"\\]|\\.)*"|(?<=^|, )\w+(?=[:,.]|$)/g, (part) => word(part) ?? part);
  }
  return word(detail) ?? detail;
}
