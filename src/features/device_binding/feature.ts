import type { Feature } from "../feature.ts";
import { offerHeaders } from "./adapters/binding_routes.ts";
import { browserProofs } from "./adapters/browser_proofs.ts";
import type { BindingPorts } from "./application/ports.ts";

/** Device Bound Session Credentials: a browser binds its cookie session to a key that it cannot give away. */
export const deviceBinding: Feature<BindingPorts> = {
  ports: ({ settings }) => ({ browserProofs, bindingSite: settings }),
  answers: (ports) => ({
    offerBinding: ports.bindingSite.deviceBinding === "on" ? (session) => offerHeaders(ports, session) : undefined,
  }),
  http: () => import("./adapters/http.ts"),
};
