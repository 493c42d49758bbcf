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
const LAYERS = `ownership files arrays kernels threads options corpus encoder links table engine em
  models migrations checkpoints trained training tools phrases studies report fast-align commands library`.split(
  /\s+/,
);

const SRC_ENTRIES = readdirSync(new URL('src', import.meta.url), { withFileTypes: true });
const unplaced = SRC_ENTRIES.find((entry) => entry.isDirectory() && !LAYERS.includes(entry.name));
if (unplaced) throw new Error(`give src/${unplaced.name} a place among the LAYERS`);

/** The files at the top of src are entry points. Only errors.ts lies below the layers. */
const TOP_FILES = SRC_ENTRIES.filter((entry) => entry.isFile() && entry.name !== 'errors.ts').map(
  ({ name }) => name.replace(/ts$/, 'js'),
);

const MACHINE_DEPENDENT = 'Its last bits vary between machines. Use src/kernels/math.ts.';

export default defineConfig(
  { ignores: ['dist', 'proto/generated.ts', 'src/kernels/generated.ts'] },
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
    files: ['src/kernels/assembly/**'],
    rules: { '@typescript-eslint/no-unnecessary-type-assertion': 'off' },
  },
  forbidImports('src/*.ts', OUTSIDE_SRC, NOT_IN_SRC),
  ...LAYERS.map((layer, k) =>
    forbidImports(
      `src/${layer}/**`,
      [...OUTSIDE_SRC, ...TOP_FILES, ...LAYERS.slice(k + 1)],
      NOT_IN_SRC,
    ),
  ),
  forbidImports('proto/**', ['cli', 'coordinator', 'worker']),
  forbidImports('coordinator/**', ['cli', 'worker']),
  forbidImports('worker/**', ['cli', 'coordinator']),
  {
    files: ['src/{em,engine,kernels,models,table}/**'],
    ignores: ['src/kernels/assembly/**'],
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
