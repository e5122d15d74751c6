import { ok, refused } from "../../support/api.ts";
import { Daemon, eventually, tempDirectory } from "../../support/process.ts";
import { isolated, listening, taskArguments } from "../../support/service.ts";

Deno.test("on a disk that takes no more, it is not ready", async () => {
  using data = tempDirectory();
  // A limit on the size of files stands in for a full disk.
  const limited = ["-c", `trap '' XFSZ; ulimit -f 1200; exec "$@"`, "bash", Deno.execPath(), ...taskArguments("start")];
  await using service = await listening(
    new Daemon("bash", limited, isolated({ BATON_DATA_DIR: data.path, PORT: "0", BATON_BCRYPT_COST: "4" })),
  );
  const { api } = service;
  await api.session();
  ok(await api.get("/readyz"));
  await eventually("a login fails", async () => (await api.login("alice")).status === 503);
  refused(await api.get("/readyz"), 503, "unavailable");
  ok(await api.get("/healthz"));
});
