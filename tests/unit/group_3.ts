import { loadGroup } from "./groups.ts";

await loadGroup(3);
