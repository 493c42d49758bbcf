import { status } from '@grpc/grpc-js';
import { RpcError } from '../proto/rpc-error.js';
import type { ThreadPool } from '../src/runtime/threads/thread-pool.js';
import type { DataRoot } from './data-root.js';
import { OwnShards } from './own-shards.js';

/** Keeps each run's shards for as long as its scope lasts. */
export class ShardScopes {
  private readonly byScope = new Map<string, { shards: OwnShards; users: number }>();

  constructor(
    private readonly root: DataRoot | undefined,
    private readonly pool: ThreadPool,
    private readonly scratchFolder: string,
  ) {}

  async use<T>(scope: string, work: (shards: OwnShards) => Promise<T>): Promise<T> {
    const { root, pool, scratchFolder } = this;
    if (!root) throw new RpcError(status.UNIMPLEMENTED, 'the worker has no --data-root');
    const entry = this.byScope.get(scope) ?? {
      shards: new OwnShards(root, pool, scratchFolder),
      users: 0,
    };
    this.byScope.set(scope, entry);
    entry.users++;
    return work(entry.shards).finally(() => entry.users--);
  }

  keepOnly(scopes: readonly string[]): void {
    for (const [scope, { shards, users }] of this.byScope) {
      if (users > 0 || scopes.includes(scope)) continue;
      shards.close();
      this.byScope.delete(scope);
    }
  }
}
