import type { PageParts } from "../../../../adapters/http/pages/shell/visit.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import type { ProviderPorts } from "../../application/ports.ts";
import { LinkedAccounts, ProviderButtons } from "./views.tsx";

export function outsidePageParts({ ports: { providers: { all: providers } } }: Services<ProviderPorts>): PageParts {
  return {
    loginOptions: (props) => <ProviderButtons {...props} providers={providers} />,
    signupOptions: (props) => <ProviderButtons {...props} providers={providers} />,
    loginCards: (props) => <LinkedAccounts {...props} providers={providers} />,
  };
}
