import type { MailPorts } from "../../mail/public.ts";
import { collectionRoutes } from "./api/collection_routes.ts";
import { joinRoutes } from "./api/join_routes.ts";
import { organizationRoutes } from "./api/organization_routes.ts";
import { verifierRoutes } from "./api/verifier_routes.ts";
import { joinPages } from "./pages/join_pages.tsx";
import { listPages } from "./pages/list_pages.tsx";
import { memberPages } from "./pages/member_pages.tsx";
import { organizationPages } from "./pages/organization_pages.tsx";
import { organizationParts } from "./pages/parts.tsx";
import { SIDES } from "./api/sides.ts";
import { isOn, type OwnPorts } from "../application/ports.ts";
import type { HttpFeature } from "../../../adapters/http/app.ts";

export const http: HttpFeature<OwnPorts & MailPorts> = {
  routes: (services) =>
    !isOn(services.ports) ? [] : [
      ...[collectionRoutes, joinRoutes, verifierRoutes, listPages, joinPages].flatMap((of) => of(services)),
      ...SIDES.flatMap((side) =>
        [organizationRoutes, organizationPages, memberPages].flatMap((of) => of(services, side))
      ),
    ],
  pages: (services) => isOn(services.ports) ? organizationParts(services) : {},
};
