import type { PageParts } from "../../../../adapters/http/pages/shell/visit.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import { PASSKEY_PREFIX, requestOptions } from "../../application/passkeys.ts";
import type { AuthenticatorPorts } from "../../application/ports.ts";
import { BlockedApp, FewCodes, OwnFactors, UserFactors } from "./cards.tsx";
import { PasskeyForm } from "./forms.tsx";
import { FACTORS_SCRIPT } from "./script.ts";
import { toSecondStep } from "./step_pages.tsx";

export function factorPageParts(services: Services<AuthenticatorPorts>): PageParts {
  const { ports } = services;
  const { rpId } = ports.webauthn;
  let hasPasskeys = false;
  return {
    scripts: [{ path: "/factors.js", mediaType: "text/javascript", content: FACTORS_SCRIPT }],

    async loginOptions({ visit }) {
      if (!rpId) return null;
      // Where no one has a passkey, the page shows nothing of them.
      hasPasskeys ||= await ports.identities.hasAny(PASSKEY_PREFIX).catch(() => false);
      const target = { action: visit.link("/second-factor") };
      return (
        <PasskeyForm
          {...{ visit, rpId, target }}
          options={requestOptions(ports)}
          login={{ shown: hasPasskeys }}
        />
      );
    },

    warnings: ({ visit, user, path }) => path ? <BlockedApp {...{ visit, user }} /> : <FewCodes {...{ visit, user }} />,
    loginCards: ({ visit, user, path }) =>
      path
        ? <UserFactors {...{ visit, user }} action={visit.link(`${path}/reset-factors`)} />
        : <OwnFactors {...{ visit, user, rpId }} />,

    secondStep: (entry, ticket) => toSecondStep(services, entry, ticket),
  };
}
