// Real Redis servers in the arrangements that hosts give them, all on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { findRedis } from '../../dist/coordinator/redis/find-redis.js';
import { freePorts, until } from './cluster.js';

/** Owns the servers that it starts, until `stop`. */
export class RedisServers {
  folder = mkdtempSync(join(tmpdir(), 'lexalign-redis-'));
  closers = [];

  /** `admin` is a client of it. */
  async start(lines = [], flags = []) {
    const [{ path, env }, port] = [await findRedis(), await freePorts(1)];
    const cwd = mkdtempSync(`${this.folder}/`);
    const config = ['bind 127.0.0.1', `port ${port}`, ...lines];
    writeFileSync(join(cwd, 'redis.conf'), config.join('\n'));
    let child, exited;
    const launch = () => {
      child = spawn(path, ['redis.conf', ...flags], { cwd, env, stdio: 'ignore' });
      exited = once(child, 'exit');
    };
    launch();
    const admin = new Redis({ port, retryStrategy: () => 20, maxRetriesPerRequest: 200 });
    admin.on('error', () => undefined);
    const kill = () => (admin.disconnect(), child.kill('SIGKILL'), exited);
    this.closers.push(kill);
    await admin.ping();
    /** It comes back as a master, with what it last saved. */
    async function restart() {
      child.kill('SIGKILL');
      await exited;
      launch();
      await until(() => admin.replicaof('NO', 'ONE').catch(() => false));
    }
    return { port, admin, kill, restart };
  }

  /** A master and its replica. */
  async pair() {
    const quick = ['repl-diskless-sync-delay 0'];
    const master = await this.start(quick);
    const replica = await this.start([...quick, `replicaof 127.0.0.1 ${master.port}`]);
    await untilLinked(replica);
    return [master, replica];
  }

  /** One address that leads new connections to whichever is the master, as hosted Redis has. */
  async behindOneName() {
    let [master, replica] = await this.pair();
    const proxy = createServer({ noDelay: true }, (caller) => {
      const server = connect({ port: master.port, host: '127.0.0.1', noDelay: true });
      caller.pipe(server).pipe(caller);
      for (const end of [caller, server]) {
        end.on('error', () => undefined).on('close', () => (caller.destroy(), server.destroy()));
      }
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    this.closers.push(() => proxy.close());
    return {
      url: `redis://127.0.0.1:${proxy.address().port}`,
      master: () => master,
      /** The old connections stay open, to what is now a replica. */
      async failOver() {
        await replica.admin.replicaof('NO', 'ONE');
        [master, replica] = [replica, master];
        await replica.admin.replicaof('127.0.0.1', master.port);
      },
    };
  }

  sentinelOf(masters) {
    const lines = Object.entries(masters).flatMap(([name, { port }]) => [
      `sentinel monitor ${name} 127.0.0.1 ${port} 1`,
      `sentinel down-after-milliseconds ${name} 1000`,
      `sentinel failover-timeout ${name} 3000`,
    ]);
    return this.start(lines, ['--sentinel']);
  }

  /** Two nodes, each with half of the slots. */
  async cluster() {
    const start = async () => {
      const bus = await freePorts(1);
      return { ...(await this.start(['cluster-enabled yes', `cluster-port ${bus}`])), bus };
    };
    const nodes = [await start(), await start()];
    for (const [k, { admin }] of nodes.entries()) {
      await admin.cluster('ADDSLOTS', ...Array.from({ length: 8192 }, (_, n) => 8192 * k + n));
    }
    await nodes[0].admin.cluster('MEET', '127.0.0.1', nodes[1].port, nodes[1].bus);
    for (const { admin } of nodes)
      await until(async () => (await admin.cluster('INFO')).includes('cluster_state:ok'));
    return nodes;
  }

  async stop() {
    await Promise.all(this.closers.map((close) => close()));
    rmSync(this.folder, { recursive: true, force: true });
  }
}

function untilLinked({ admin }) {
  return until(async () => (await admin.info('replication')).includes('master_link_status:up'));
}
