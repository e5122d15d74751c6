import { runAndExit } from "./adapters/cli/exit.ts";
import { loadEnvironment } from "./adapters/settings/environment.ts";
import { serve } from "./serve.ts";

// Not awaited: a host that imports its entry point, as Deno Deploy may, waits for the import to finish.
runAndExit(() => serve(loadEnvironment()));
