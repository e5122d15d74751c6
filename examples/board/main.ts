import { createBaton } from "baton-auth";
import { createBoard, ROLES } from "./board.tsx";

const port = Number(Deno.env.get("PORT") ?? 8000);
const baton = await createBaton({ issuer: `http://localhost:${port}/auth`, roles: ROLES, productName: "Board" });

Deno.serve({
  hostname: "127.0.0.1",
  port,
  onListen() {
    console.log(`The board is listening on http://localhost:${port}`);
    console.log("To write, make an admin: deno task baton user create NAME --role admin");
  },
}, createBoard(baton).fetch);
