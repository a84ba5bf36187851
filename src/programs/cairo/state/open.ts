import type { StateSettings, StateSource } from "./source";

export async function openState({ folder, url }: StateSettings): Promise<StateSource> {
  return url === undefined
    ? new (await import("./store")).StateStore(folder)
    : new (await import("./client")).StateClient(url, process.env.LEMMA_STATE_TOKEN);
}
