import { createBaton } from "baton-auth";
import { createBoard, ROLES } from "./board.tsx";

const port = Number(Deno.env.get("PORT") ?? 8000);
const url = `http://localhost:${port}`;
// With `appUrl`, every page of Baton's links back to the board, and a login ends there.
const baton = await createBaton({ issuer: `${url}/auth`, appUrl: url, roles: ROLES, productName: "Board" });

Deno.serve({
  hostname: "127.0.0.1",
  port,
  onListen() {
    console.log(`The board is listening on ${url}, and keeps its posts in memory`);
    console.log("To write, make an admin: deno task baton user create NAME --role admin");
  },
}, createBoard(baton).fetch);
