// What the pages ask before a factor or the codes go, and what else goes with them.
import type { Asker } from "../../../../adapters/http/pages/own_actions.tsx";
import type { Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import type { Question } from "../../../../adapters/http/pages/views/question.tsx";
import { waysIn } from "../../../../application/accounts/ways_in.ts";
import { hasFactor } from "../../../../domain/accounts/stored_factors.ts";
import type { User } from "../../../../domain/accounts/user.ts";
import { needsMfa } from "../../../../domain/gate/gate.ts";
import type { FactorPorts } from "../../application/change_factors.ts";
import { type Factors, factorsOf, withFactors } from "../../domain/factors.ts";
import { factorText } from "../texts/text.ts";

type Asked = ReturnType<Asker>;

export function askRemoveApp(ports: FactorPorts, user: User, visit: Visit): Asked {
  const { removeApp, removeAppLead } = factorText(visit);
  if (!user.factors.totp) return undefined;
  return removal(ports, user, { visit, title: removeApp, lead: removeAppLead, change: { totp: null } });
}

export function askRemovePasskey(ports: FactorPorts, user: User, { visit, id }: { visit: Visit; id: string }): Asked {
  const { removePasskey, removePasskeyLead } = factorText(visit);
  const { passkeys } = factorsOf(user);
  const passkey = passkeys.find((one) => one.id === id);
  const change = { passkeys: passkeys.filter((one) => one !== passkey) };
  return passkey &&
    removal(ports, user, { visit, title: removePasskey({ name: passkey.name }), lead: removePasskeyLead, change });
}

export const askNewCodes: Asker = ({ factors }, { visit }) => {
  const { newCodes, newCodesLead } = factorText(visit);
  return hasFactor(factors)
    ? { title: newCodes, lines: [newCodesLead({ count: factors.recoveryCodeHashes.length })], button: newCodes }
    : undefined;
};

export const askReset: Asker = ({ factors }, { visit }) => {
  const { reset, resetLead } = factorText(visit);
  return hasFactor(factors) ? { title: reset, lines: [resetLead], button: reset } : undefined;
};

function removal(
  ports: FactorPorts,
  user: User,
  { visit, title, lead, change }: { visit: Visit; title: string; lead: string; change: Partial<Factors> },
): Asked {
  const text = factorText(visit);
  const factors = withFactors(factorsOf(user), change);
  const isLast = !hasFactor(factors);
  const isWayIn = change.passkeys !== undefined &&
    !waysIn(ports, { ...user, factors }).some(({ isUsable }) => isUsable);
  if (!isWayIn && !(isLast && needsMfa(user, ports.policy))) {
    return { title, lines: [lead, isLast && text.lastFactor], button: visit.text.remove };
  }
  const instead: Question["instead"] = [];
  if (!isWayIn) instead.push([visit.link("/factors/totp"), user.factors.totp ? text.replaceApp : text.setUpApp]);
  if (ports.webauthn.rpId) instead.push([visit.link("/factors/passkeys"), text.addPasskey]);
  if (isWayIn) instead.push([visit.link("/password"), visit.text.setPassword]);
  return { title, lines: [visit.text.problems.last_way_in], instead };
}
