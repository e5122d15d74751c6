import { type ConnectionPool, labelOf } from "./connection_pool.ts";
import { ErrorReply } from "./driver.ts";
import { SLOT_COUNT, slotOf, tagOf } from "./key_slot.ts";
import { type Address, nameOf, type ServerConnection } from "./server_connection.ts";
import type { Redirection, Topology } from "./topology.ts";

const SAMPLE_STEP = 32;
const DISCOVERY_SPACING_MS = 200;

type SlotsReply = [from: number, to: number, ...nodes: [host: string | null, port: number][]][];

interface Range {
  from: number;
  /** The master, then its replicas. */
  nodes: Address[];
}

export class ClusterTopology implements Topology {
  readonly #pool: ConnectionPool;
  readonly #seeds: readonly Address[];
  readonly #masters: (Address | undefined)[] = new Array(SLOT_COUNT);
  #nodes: readonly Address[] = [];
  #discovery: Promise<void> = Promise.resolve();
  #nextDiscoveryAt = 0;
  #turn = 0;

  constructor(seeds: readonly Address[], pool: ConnectionPool) {
    this.#seeds = seeds;
    this.#pool = pool;
  }

  masterOf(key: string): Address | undefined {
    return this.#masters[slotOf(key)];
  }

  discover(key: string): Promise<void> {
    if (performance.now() < this.#nextDiscoveryAt) return this.#discovery;
    this.#nextDiscoveryAt = Infinity;
    return this.#discovery = this.#discover(key)
      .finally(() => this.#nextDiscoveryAt = performance.now() + DISCOVERY_SPACING_MS);
  }

  redirection(error: unknown, from: Address): Redirection | undefined {
    const redirection = parseRedirection(error, from);
    if (redirection && !redirection.asking) this.#masters[redirection.slot] = redirection.address;
    return redirection;
  }

  async #discover(key: string): Promise<void> {
    const known = [...new Map([...this.#seeds, ...this.#nodes].map((node) => [labelOf(node), node])).values()];
    // From a different node each time, since one that is cut off has an old view.
    const first = this.#turn++ % known.length;
    const ranges = await this.#pool.askAny([...known.slice(first), ...known.slice(0, first)], async (server, node) => {
      const ranges = await listRanges(server, node).catch((error: unknown) => {
        if (error instanceof ErrorReply && /^NOPERM/.test(error.message)) return sampleRanges(server, node, key);
        throw error;
      });
      if (ranges.length === 0) throw new Error("the Cluster serves no slots");
      return ranges.sort((a, b) => a.from - b.from);
    });
    // A slot in a gap goes to a neighbour, which knows better or refuses.
    ranges.forEach(({ from, nodes }, i) => this.#masters.fill(nodes[0], i === 0 ? 0 : from, ranges[i + 1]?.from));
    this.#nodes = ranges.flatMap(({ nodes }) => nodes);
  }
}

async function listRanges(server: ServerConnection, asked: Address): Promise<Range[]> {
  const reply = await server.send(["CLUSTER", "SLOTS"]) as SlotsReply;
  return reply.map(([from, , ...nodes]) => ({
    from,
    nodes: nodes.map(([host, port]) => announced(host, port, asked)),
  }));
}

/**
 * `CLUSTER SLOTS` is in none of the usual ACL categories, but any read is answered with its key's owner. Slots come in
 * long runs, so a sample finds the runs. Their ends are asked for slot by slot: a node that is down corrects no guess.
 */
async function sampleRanges(server: ServerConnection, asked: Address, key: string): Promise<Range[]> {
  const ask = (slots: number[]): Promise<Range[]> =>
    Promise.all(slots.map(async (slot) => {
      const sample = `${key}:{${tagOf(slot)}}`;
      const owner = await server.send(["EXISTS", sample]).then(() => asked, (error: unknown) => {
        const redirection = parseRedirection(error, asked);
        if (!redirection) throw error;
        return redirection.asking ? asked : redirection.address;
      });
      return { from: slotOf(sample), nodes: [owner] };
    }));
  const coarse = await ask(Array.from({ length: SLOT_COUNT / SAMPLE_STEP }, (_, index) => index * SAMPLE_STEP));
  const ends = coarse.filter(({ nodes }, i) => !coarse[i + 1] || labelOf(coarse[i + 1].nodes[0]) !== labelOf(nodes[0]));
  const between = ends.flatMap(({ from }) => Array.from({ length: SAMPLE_STEP - 1 }, (_, index) => from + index + 1));
  return [...coarse, ...await ask(between.filter((slot) => slot < SLOT_COUNT))];
}

function parseRedirection(error: unknown, from: Address): (Redirection & { slot: number }) | undefined {
  const match = error instanceof ErrorReply && /^(MOVED|ASK) (\d+) (\S*):(\d+)$/.exec(error.message);
  if (!match) return undefined;
  const [, kind, slot, host, port] = match;
  return { address: announced(host, Number(port), from), asking: kind === "ASK", slot: Number(slot) };
}

/** A node that gives no host means the one it was reached at. */
function announced(host: string | null, port: number, by: Address): Address {
  return { host: host || by.host, port, knownAs: nameOf(by) };
}
