import type { JSX } from "hono/jsx/jsx-runtime";
import { isUnaccepted, type User } from "../../../../domain/accounts/user.ts";
import { isoTime } from "../../../json/records.ts";
import type { Device } from "../shell/devices.ts";
import type { Visit } from "../shell/visit.ts";
import { ActionButton } from "./form.tsx";
import { Card } from "./layout.tsx";
import { ago, day } from "./time.ts";

// The parts that a user's own page and an admin's page about them share.

export function Identity({ visit, user }: { visit: Visit; user: User }): JSX.Element {
  return (
    <div class="identity">
      <div class="avatar" aria-hidden="true">
        {/[\p{L}\p{Nd}]/u.exec(visit.nameOf(user).normalize("NFC"))?.[0].toUpperCase()}
      </div>
      <div class="stack tight">
        <h1>
          <bdi>{visit.nameOf(user)}</bdi>
        </h1>
        {(user.name ?? shownEmail(visit, user)) && (
          <p>
            <bdi>
              {[
                user.name,
                shownEmail(visit, user),
              ].filter(Boolean).join(" · ")}
            </bdi>
          </p>
        )}
        <p class="line">
          <Badges visit={visit} user={user} />
          <span class="muted">{visit.text.joined({ date: day(user.createdAt, visit) })}</span>
        </p>
      </div>
    </div>
  );
}

export function Badges(
  { visit: { text, roleLabel, isByEmail }, user }: { visit: Visit; user: User },
): JSX.Element {
  return (
    <>
      {!user.enabled && <span class="badge bad">{text.disabled}</span>}
      {isUnaccepted(user) && <span class="badge warn">{user.invitedAt === null ? text.noWayIn : text.invited}</span>}
      {isByEmail && !user.email && <span class="badge warn">{text.noAddress}</span>}
      {user.roles.map((role) => <span key={role} class="badge">{roleLabel(role)}</span>)}
      {user.roles.length === 0 && <span class="muted">{text.noRoles}</span>}
    </>
  );
}

interface DevicesProps {
  visit: Visit;
  devices: Device[];
  currentId: string;
  /** Of the page whose forms end these sessions. */
  path: string;
  endAllLabel: string;
  /** Before it ends them all. */
  asks?: boolean;
}

export function Devices({ visit, devices, currentId, path, endAllLabel, asks }: DevicesProps): JSX.Element {
  const { text, link } = visit;
  if (devices.length === 0) return <Card title={text.devices} lead={text.noDevices}>{null}</Card>;
  return (
    <Card title={text.devices}>
      <ul class="rows">
        {devices.toSorted((a, b) => Number(b.id === currentId) - Number(a.id === currentId)).map((device) => (
          <li key={device.id}>
            <div id={`device-${device.id}`}>
              <p class="line">
                <strong>
                  <bdi>{device.name}</bdi>
                </strong>
                {device.id === currentId && <span class="badge">{text.thisDevice}</span>}
                {device.isBound && <span class="badge">{text.boundDevice}</span>}
              </p>
              <p class="muted">
                {text.lastUsed} <time datetime={isoTime(device.lastUsedAt)}>{ago(device.lastUsedAt, visit)}</time>
                {device.address && ` · ${device.address}`}
              </p>
              {device.unproved && <UnprovedUse visit={visit} {...device.unproved} />}
            </div>
            {device.id !== currentId && (
              <ActionButton action={link(`${path}/sessions/${device.id}/end`)} describedBy={`device-${device.id}`}>
                {text.endSession}
              </ActionButton>
            )}
          </li>
        ))}
      </ul>
      <ActionButton action={link(`${path}/end-sessions`)} ask={asks}>{endAllLabel}</ActionButton>
    </Card>
  );
}

function UnprovedUse({ visit, at, address }: { visit: Visit; at: number; address: string | null }): JSX.Element {
  const when = ago(at, visit);
  return (
    <p class="banner warn">
      {address ? visit.text.unprovedUseFrom({ when, address }) : visit.text.unprovedUse({ when })}
    </p>
  );
}

/** Nothing, if it is verified and already stands as the user's name. */
export function shownEmail({ text, canMail, isByEmail }: Visit, { email, emailVerified }: User): string | null {
  if (email && !emailVerified && canMail) return isByEmail ? text.emailIsUnverified : text.unverified({ email });
  return isByEmail ? null : email;
}
