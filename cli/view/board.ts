/** Keeps what the live page shows, and sends each open page what it has not yet seen. */

import { encoded } from "../../report/wire.ts";
import type { PageState } from "./messages.ts";

interface Watcher {
  unseen: Set<keyof PageState>;
  /** Whether it is still drawing the last message. A slow page then skips states, and never lags. */
  isBusy: boolean;
}

export class Board {
  #state: Partial<PageState> = {};
  #watchers = new Map<WebSocket, Watcher>();

  get pages(): number {
    return this.#watchers.size;
  }

  post(changes: Partial<PageState>): void {
    Object.assign(this.#state, changes);
    for (const [socket, { unseen }] of this.#watchers) {
      for (const key of Object.keys(changes)) unseen.add(key as keyof PageState);
      this.#send(socket);
    }
  }

  join(socket: WebSocket): void {
    const unseen = new Set(Object.keys(this.#state) as (keyof PageState)[]);
    this.#watchers.set(socket, { unseen, isBusy: false });
    this.#send(socket);
  }

  leave(socket: WebSocket): void {
    this.#watchers.delete(socket);
  }

  /** A page has drawn its last message. */
  seen(socket: WebSocket): void {
    this.#watchers.get(socket)!.isBusy = false;
    this.#send(socket);
  }

  #send(socket: WebSocket): void {
    const watcher = this.#watchers.get(socket)!;
    const { unseen, isBusy } = watcher;
    if (isBusy || unseen.size === 0 || socket.readyState !== WebSocket.OPEN) return;
    socket.send(encoded(Object.fromEntries(Array.from(unseen, (key) => [key, this.#state[key]]))));
    unseen.clear();
    watcher.isBusy = true;
  }
}
