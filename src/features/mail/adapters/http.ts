import { mailRoutes } from "./api/mail_routes.ts";
import { codePages } from "./pages/code_pages.tsx";
import { mailPages } from "./pages/mail_pages.tsx";
import { mailPageParts } from "./pages/parts.tsx";
import type { MailPorts } from "../application/ports.ts";
import type { HttpFeature } from "../../../adapters/http/app.ts";

export const http: HttpFeature<MailPorts> = {
  routes: (
    services,
  ) => [...mailRoutes(services), ...mailPages(services), ...services.ports.takesCodes ? codePages(services) : []],
  pages: mailPageParts,
};
