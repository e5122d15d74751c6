import { createClient } from "baton-auth/client";
import { BatonProvider } from "baton-auth/react";
import { type ReactNode, StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { Login } from "./entry/login.tsx";
import { ChoosePassword, Forgot } from "./entry/reset.tsx";
import { Security } from "./entry/security.tsx";
import { Signup, Verify } from "./entry/signup.tsx";
import { UsersOnly } from "./entry/users_only.tsx";
import { Notes } from "./notes.tsx";

const client = createClient({ url: import.meta.env.VITE_BATON_URL, origins: [location.origin], transport: "cookie" });

const SCREENS: Record<string, ReactNode> = {
  "/": (
    <UsersOnly>
      <Notes />
    </UsersOnly>
  ),
  "/security": (
    <UsersOnly>
      <Security />
    </UsersOnly>
  ),
  "/login": <Login />,
  "/signup": <Signup />,
  "/verify": <Verify />,
  "/forgot": <Forgot />,
  "/reset": <ChoosePassword />,
  "/invitation": <ChoosePassword isInvited />,
  "/terms": <h1>Be kind</h1>,
};

createRoot(document.getElementById("root")!).render(
  <StrictMode>
    <BatonProvider client={client}>{SCREENS[location.pathname] ?? <h1>There is no such page</h1>}</BatonProvider>
  </StrictMode>,
);
