import type { JSX } from "hono/jsx/jsx-runtime";
import { html } from "hono/html";
import { isoTime } from "../../../json/records.ts";
import type { Overview } from "../shell/overview.ts";
import type { Visit } from "../shell/visit.ts";
import { day } from "./time.ts";
import { userPath } from "./user.tsx";

const [BAR, HEIGHT] = [10, 40];

export function OverviewCard(
  { visit, overview: { users, days, backlog, unreached } }: { visit: Visit; overview: Overview },
): JSX.Element {
  const { text, link } = visit;
  const total = (name: "logins" | "failures" | "thefts"): number => days.reduce((sum, one) => sum + one[name], 0);
  const [waiting, givenUp] = (["waiting", "failed"] as const).map((name) =>
    backlog.reduce((sum, one) => sum + one[name], 0)
  );
  const figure = (count: number): string => count.toLocaleString(text.language);
  const trail = (type: string): string => link("/admin/audit", { type, from: isoTime(days[0].at).slice(0, 10) });
  return (
    <section class="card stack" aria-label={text.overview}>
      <dl class="figures">
        <div>
          <dt>{text.accounts}</dt>
          <dd>{figure(users)}</dd>
        </div>
        <div>
          <dt class="key">{text.logins}</dt>
          <dd>
            <a href={trail("login")}>{figure(total("logins"))}</a>
          </dd>
        </div>
        <div>
          <dt class="key bad">{text.failures}</dt>
          <dd>
            <a href={trail("login_failed")}>{figure(total("failures"))}</a>
          </dd>
        </div>
        <div class={total("thefts") > 0 ? "bad" : undefined}>
          <dt>{text.thefts}</dt>
          <dd>
            <a href={trail("token_reused")}>{figure(total("thefts"))}</a>
          </dd>
        </div>
      </dl>
      <Chart {...{ visit, days }} />
      <p class={givenUp > 0 ? "line error" : "line muted"}>
        {waiting + givenUp === 0 ? text.outboxEmpty : text.outbox({ waiting, givenUp })}
        {waiting + givenUp > 0 && (
          <>
            <code>baton outbox list</code>
          </>
        )}
      </p>
      {unreached.length > 0 && (
        <p class="line muted">
          {text.failedFor}
          {unreached.map((user) => <a key={user.id} href={link(userPath(user))}>{visit.nameOf(user)}</a>)}
        </p>
      )}
    </section>
  );
}

function Chart({ visit, days }: { visit: Visit } & Pick<Overview, "days">): JSX.Element {
  const { text } = visit;
  const peak = Math.max(1, ...days.flatMap(({ logins, failures }) => [logins, failures]));
  const bar = (x: number, count: number, kind?: string): JSX.Element => {
    const height = count && Math.max(1, HEIGHT * count / peak);
    return <rect class={kind} x={x} y={HEIGHT - height} width={BAR * 0.36} height={height} />;
  };
  const lines = days.map(({ at, logins, failures }) => text.daysFigures({ date: day(at, visit), logins, failures }));
  return (
    <div class="stack tight">
      <svg
        class="chart"
        viewBox={`0 0 ${BAR * days.length} ${HEIGHT}`}
        preserveAspectRatio="none"
        role="img"
        aria-label={lines.join("; ")}
      >
        {days.map(({ at, logins, failures }, index) => (
          <g key={at}>
            {html`<title>${lines[index]}</title>`}
            {bar(BAR * (index + 0.1), logins)}
            {bar(BAR * (index + 0.5), failures, "bad")}
          </g>
        ))}
      </svg>
      <p class="line spread muted">
        <span>
          {new Date(days[0].at).toLocaleDateString(text.language, { month: "short", day: "numeric", timeZone: "UTC" })}
        </span>
        <span>{text.lastDays({ count: days.length })}</span>
        <span>{text.today}</span>
      </p>
    </div>
  );
}
