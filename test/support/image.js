// Builds the Dockerfile with buildah, which needs root but no daemon. Nothing is pulled: a bare
// Debian with conda-forge's Node stands in for the image that the Dockerfile starts from.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from './cli.js';

const run = async (program, ...args) =>
  (await promisify(execFile)(program, args, { maxBuffer: Infinity })).stdout.trim();

const [, BASE, NODE, DEBIAN] = /^FROM (node:(\d+)-(\w+)-slim)/m.exec(
  readFileSync(join(ROOT, 'Dockerfile'), 'utf8'),
);
const CERTIFICATES = '/etc/ssl/certs/ca-certificates.crt';

async function baseFolder() {
  const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'lexalign');
  const folder = join(cache, `node-${NODE}-${DEBIAN}`);
  if (existsSync(folder)) return folder;
  const draft = `${folder}.draft`;
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft, { recursive: true });
  await run('debootstrap', '--variant=minbase', DEBIAN, draft);
  const node = ['-p', join(draft, 'opt/node'), '-c', 'conda-forge', `nodejs=${NODE}`];
  await run('micromamba', 'create', '-y', '--always-copy', '--relocate-prefix=/opt/node', ...node);
  const setUp = `ln -s /opt/node/bin/node /opt/node/bin/npm /usr/local/bin/
    useradd --create-home --uid 1000 node
    rm -rf /var/cache/apt/archives/*.deb /var/lib/apt/lists/*
    ! command -v xz`;
  await run('chroot', draft, 'sh', '-ec', setUp);
  cpSync(CERTIFICATES, join(draft, 'opt/certificates.crt'));
  renameSync(draft, folder);
  return folder;
}

/** Keeps its images in `folder`. `command(volumes)` is a prefix that runs a program in the image. */
export async function buildImage(folder) {
  const store = ['--root', join(folder, 'root'), '--runroot', join(folder, 'run')];
  const buildah = ['buildah', ...store, '--storage-driver', 'vfs'];
  const base = await run(...buildah, 'from', 'scratch');
  await run(...buildah, 'add', base, await baseFolder(), '/');
  // The build reaches npm's registry as this machine does.
  const registry = await run('npm', 'config', 'get', 'registry');
  const settings = [
    'PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin',
    'NODE_EXTRA_CA_CERTS=/opt/certificates.crt',
    `npm_config_registry=${registry}`,
  ];
  await run(...buildah, 'config', ...settings.flatMap((each) => ['--env', each]), base);
  await run(...buildah, 'commit', '--rm', base, BASE);

  await run(...buildah, 'build', '--isolation', 'chroot', '--pull-never', '-t', 'lexalign', ROOT);
  const container = await run(...buildah, 'from', '--pull-never', 'lexalign');
  const { OCIv1 } = JSON.parse(await run(...buildah, 'inspect', container));
  return {
    entrypoint: OCIv1.config.Entrypoint,
    /** All that it starts ends with it. */
    command: (flags = []) => [
      ...['unshare', '--pid', '--fork', '--kill-child', '--mount-proc'],
      ...[...buildah, 'run', '--isolation', 'chroot', ...flags, container, '--'],
    ],
  };
}
