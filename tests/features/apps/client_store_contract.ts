import assert from "node:assert/strict";
import { type Client, DEFAULT_TERMS } from "../../../src/features/apps/domain/client.ts";
import { atOnce, type Contract, unique, winners } from "../../contracts/fixtures.ts";

function aClient(fields: Partial<Client> = {}): Client {
  return {
    ...DEFAULT_TERMS,
    id: `app_${unique()}`,
    clientId: unique(),
    name: unique(),
    secretHash: null,
    securityVersion: 0,
    revision: 0,
    createdAt: 1_700_000_000_000,
    ...fields,
  };
}

export const clientStore: Contract = {
  async "of racing apps with one client id one is made, and is found by that id alone"({ clients }) {
    const clientId = unique();
    assert.equal(winners(await atOnce(6, () => clients.create(aClient({ clientId })))), 1);
    const { id } = (await clients.findByClientId(clientId))!;
    assert.deepEqual([(await clients.find(id))?.clientId, await clients.findByClientId(id)], [clientId, null]);
  },

  async "a client comes back whole, and of racing namesakes one is made"({ clients }) {
    const client = aClient({
      name: `위키 ${unique()}`,
      secretHash: "hash",
      redirectUris: ["https://a.test/?a=1,2"],
      roles: ["user"],
    });
    assert.equal(await clients.create(client), true);
    assert.deepEqual([await clients.find(client.id), await clients.find(aClient().id)], [client, null]);
    assert.deepEqual((await clients.list()).filter(({ id }) => id === client.id), [client]);
    const name = `a${unique()}`;
    assert.equal(
      winners(await atOnce(6, (n) => clients.create(aClient({ name: n % 2 ? name : name.toUpperCase() })))),
      1,
    );
  },

  async "of racing changes one wins, a taken name loses, and a stale delete does nothing"({ clients }) {
    const [client, other] = [aClient(), aClient()];
    for (const one of [client, other]) await clients.create(one);
    assert.equal(await clients.replace({ ...client, name: other.name, revision: 1 }), false);
    assert.equal(winners(await atOnce(6, () => clients.replace({ ...client, name: unique(), revision: 1 }))), 1);
    assert.equal(await clients.delete(client), false);
    assert.equal(await clients.delete((await clients.find(client.id))!), true);
    assert.equal(await clients.find(client.id), null);
  },
};
