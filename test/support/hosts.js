// Several hosts on one machine: network namespaces on a switch that leads nowhere else. Needs root.
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { folderWith } from './cli.js';

const ip = (command) => execFileSync('ip', command.split(' '));

/** A command prefix that puts an empty file system at `folder`, which no other process sees. */
export function withOwnDisk(folder, size = '1g') {
  const script = `mount -t tmpfs -o size=${size} none "$0" && cd "$0" && TMPDIR="$0" exec "$@"`;
  return ['unshare', '--mount', 'sh', '-c', script, folder];
}

/** Each host has an `address`, a `prefix` that runs a command on it, and a link that can be cut. */
export function hostsNamed(...names) {
  const network = `lexalign-${randomBytes(3).toString('hex')}`;
  const addNamespace = (namespace) => {
    ip(`netns add ${namespace}`);
    onTestFinished(() => void ip(`netns delete ${namespace}`));
  };
  addNamespace(network);
  ip(`-n ${network} link add switch up type bridge`);
  const disk = folderWith().path();
  const hosts = names.map((name, k) => {
    const [namespace, address, port] = [`${network}-${name}`, `192.0.2.${k + 1}`, `port${k}`];
    addNamespace(namespace);
    ip(`-n ${network} link add ${port} type veth peer name eth0 netns ${namespace}`);
    ip(`-n ${network} link set ${port} up master switch`);
    ip(`-n ${namespace} address add ${address}/24 dev eth0`);
    for (const device of ['lo', 'eth0']) ip(`-n ${namespace} link set ${device} up`);
    const host = {
      address,
      namespace,
      prefix: ['ip', 'netns', 'exec', namespace, ...withOwnDisk(disk)],
      // Off the switch, its packets vanish, and neither end is told.
      cut: () => ip(`-n ${network} link set ${port} nomaster`),
      mend: () => ip(`-n ${network} link set ${port} master switch`),
    };
    return [name, host];
  });
  return Object.fromEntries(hosts);
}
