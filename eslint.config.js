import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Imports go one way: cli → coordinator, worker → proto → src. */
function forbidImports(files, folders, packages = []) {
  const patterns = [{ regex: `^(\\.\\./)+(${folders.join('|')})(/|$)` }];
  if (packages.length > 0) patterns.push({ group: packages });
  return { files: [files], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

const OUTSIDE_SRC = ['cli', 'coordinator', 'worker', 'proto'];
const NOT_IN_SRC = ['@grpc/*', 'protobufjs', 'bullmq', 'ioredis', 'commander', 'cli-progress'];

/** The folders of src, lowest first. Each imports only those before it, so there is no cycle. */
const LAYERS = [
  ...['ownership', 'files', 'arrays', 'records', 'kernels', 'threads', 'options'].map(
    (name) => `runtime/${name}`,
  ),
  ...'text/corpus encoder text/links table training models migrations checkpoints aligner'.split(
    ' ',
  ),
  ...['pair', 'project', 'phrases', 'studies', 'report', 'drop-ins'].map((name) => `tools/${name}`),
  'commands',
  'library',
];

const entriesOf = (folder) =>
  readdirSync(new URL(folder, import.meta.url), { withFileTypes: true });
const SRC_ENTRIES = entriesOf('src');
const unplaced = SRC_ENTRIES.filter((entry) => entry.isDirectory() && !LAYERS.includes(entry.name))
  .flatMap(({ name }) => entriesOf(`src/${name}`).map((entry) => `${name}/${entry.name}`))
  .find((path) => !LAYERS.includes(path));
if (unplaced) throw new Error(`give src/${unplaced} a place among the LAYERS`);

/** A folder's neighbours in the same room reach it without the room's name. */
const pathsTo = (layer) => layer.replace(/^(\w+\/)/, '($1)?');

/** The files at the top of src are entry points. Only errors.ts lies below the layers. */
const TOP_FILES = SRC_ENTRIES.filter((entry) => entry.isFile() && entry.name !== 'errors.ts').map(
  ({ name }) => name.replace(/ts$/, 'js'),
);

const MACHINE_DEPENDENT = 'Its last bits vary between machines. Use src/runtime/kernels/math.ts.';

export default defineConfig(
  { ignores: ['dist', 'proto/generated.ts', 'src/runtime/kernels/generated.ts'] },
  js.configs.recommended,
  { files: ['**/*.{js,cjs}'], languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
    },
  },
  {
    // In AssemblyScript, `as` converts between number types that TypeScript cannot tell apart.
    files: ['src/runtime/kernels/assembly/**'],
    rules: { '@typescript-eslint/no-unnecessary-type-assertion': 'off' },
  },
  forbidImports('src/*.ts', OUTSIDE_SRC, NOT_IN_SRC),
  ...LAYERS.map((layer, k) =>
    forbidImports(
      `src/${layer}/**`,
      [...OUTSIDE_SRC, ...TOP_FILES, ...LAYERS.slice(k + 1).map(pathsTo)],
      NOT_IN_SRC,
    ),
  ),
  forbidImports('proto/**', ['cli', 'coordinator', 'worker']),
  forbidImports('coordinator/**', ['cli', 'worker']),
  forbidImports('worker/**', ['cli', 'coordinator']),
  {
    files: ['src/{training,runtime/kernels,models,table}/**'],
    ignores: ['src/runtime/kernels/assembly/**'],
    rules: {
      'no-restricted-properties': [
        'error',
        ...['pow', 'exp', 'expm1', 'log', 'log2', 'log1p', 'random'].map((property) => ({
          object: 'Math',
          property,
          message: MACHINE_DEPENDENT,
        })),
      ],
    },
  },
);
