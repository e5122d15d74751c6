import { keyPages, KeysCard } from "./key_pages.tsx";
import { keyRoutes } from "./key_routes.ts";
import type { KeyTextPorts } from "../application/key_text.ts";
import type { HttpFeature } from "../../../adapters/http/app.ts";

export const http: HttpFeature<KeyTextPorts & { takesKeys: boolean }> = {
  routes: (services) => services.ports.takesKeys ? [...keyRoutes(services), ...keyPages(services)] : [],
  pages: ({ ports }) => ports.takesKeys ? { accessCards: KeysCard } : {},
};
