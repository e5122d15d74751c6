import type { PageParts } from "../../../../adapters/http/pages/shell/visit.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import { PASSKEY_PREFIX, requestOptions } from "../../application/passkeys.ts";
import type { AuthenticatorPorts } from "../../application/ports.ts";
import { OwnFactors, UserFactors } from "./cards.tsx";
import { PasskeyForm } from "./forms.tsx";
import { FACTORS_SCRIPT } from "./script.ts";
import { secondStepPage, stepTarget } from "./step_pages.tsx";

export function factorPageParts({ ports }: Services<AuthenticatorPorts>): PageParts {
  const { rpId } = ports.webauthn;
  let hasPasskeys = false;
  return {
    scripts: [{ path: "/factors.js", mediaType: "text/javascript", content: FACTORS_SCRIPT }],

    async loginOptions({ visit, returnTo, hasErrors }) {
      if (!rpId) return null;
      // Where no one has a passkey, the page shows nothing of them.
      hasPasskeys ||= !hasErrors && await ports.identities.hasAny(PASSKEY_PREFIX).catch(() => false);
      const target = stepTarget({ visit, returnTo });
      return (
        <PasskeyForm
          {...{ visit, rpId, target }}
          options={requestOptions(ports)}
          login={{ shown: hasPasskeys }}
        />
      );
    },

    loginCards: ({ visit, user, path }) =>
      path
        ? <UserFactors {...{ visit, user }} action={visit.link(`${path}/reset-factors`)} />
        : <OwnFactors {...{ visit, user, rpId }} />,

    secondStep: (entry, ticket) => secondStepPage(ports, entry, { ticket }),
  };
}
