import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import type { FoundUsers } from "../../../../application/ports/user_store.ts";
import type { User } from "../../../../domain/accounts/user.ts";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import { encodeCursor } from "../../../json/cursor.ts";
import type { Visit } from "../shell/visit.ts";
import { Filter } from "./fields.tsx";
import { SearchForm, UnlessReadOnly } from "./form.tsx";
import { Drawer, LastResort, Layout } from "./layout.tsx";
import { Badges, shownEmail } from "./person.tsx";
import { day } from "./time.ts";
import { userPath } from "./user.tsx";

interface UsersProps {
  visit: Visit;
  principal: Principal;
  query: Record<"search" | "role" | "state", string>;
  found: FoundUsers;
  overview: Child;
}

export function UsersPage({ visit, principal, query, found, overview }: UsersProps): JSX.Element {
  const { text, link } = visit;
  const nextCursor = encodeCursor(found.nextCursor);
  return (
    <Layout {...{ visit, principal }} title={text.users} section="/admin">
      <div class="line spread">
        <h1>{text.users}</h1>
        <UnlessReadOnly>
          <a href={link("/admin/new")}>{text.newUser}</a>
        </UnlessReadOnly>
      </div>
      {overview}
      <div class="card stack">
        <SearchForm visit={visit} path="/admin">
          <div class="whole">
            <Filter name="search" label={text.searchLabel} value={query.search} />
          </div>
          <Filter
            name="role"
            label={text.role}
            value={query.role}
            choices={[["", text.any], ...visit.roles.map((role): [string, string] => [role, visit.roleLabel(role)])]}
          />
          <Filter
            name="state"
            label={text.state}
            value={query.state}
            choices={[["", text.any], ...Object.entries(text.states)]}
          />
          <button type="submit" class="primary">{text.search}</button>
        </SearchForm>
        {!found.isComplete && <p class="banner warn">{text.stillIndexing}</p>}
        {found.items.length === 0
          ? <p class="muted">{text.noUsers}</p>
          : <ul class="rows">{found.items.map((user) => <UserRow key={user.id} {...{ visit, user }} />)}</ul>}
        {nextCursor && (
          <p>
            <a href={link("/admin", { ...query, cursor: nextCursor })}>{text.nextPage}</a>
          </p>
        )}
      </div>
      <Drawer title={text.endEveryone}>
        <LastResort action={link("/admin/end-sessions")} lead={text.endEveryoneLead} label={text.endEveryone} />
      </Drawer>
    </Layout>
  );
}

function UserRow({ visit, user }: { visit: Visit; user: User }): JSX.Element {
  const { text, link } = visit;
  const email = shownEmail({ ...visit, canMail: true }, user);
  return (
    <li>
      <div>
        <p class="line">
          <a href={link(userPath(user))}>
            <strong>{visit.nameOf(user)}</strong>
          </a>
          <Badges {...{ visit, user }} />
        </p>
        <p class="muted">
          {[user.name, email, text.joined({ date: day(user.createdAt, visit) })].filter(Boolean).join(" · ")}
        </p>
      </div>
    </li>
  );
}
