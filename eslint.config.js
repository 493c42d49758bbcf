import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Imports go one way: cli → coordinator, worker → proto → src. */
function forbidImports(folder, folders, packages = []) {
  const patterns = [{ regex: `^(\\.\\./)+(${folders.join('|')})/` }];
  if (packages.length > 0) patterns.push({ group: packages });
  return { files: [`${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

const MACHINE_DEPENDENT = 'Its last bits vary between machines. Use src/kernels/math.ts.';

export default defineConfig(
  { ignores: ['dist', 'proto/generated.ts', 'src/kernels/generated.ts'] },
  js.configs.recommended,
  { files: ['**/*.js'], languageOptions: { globals: globals.node } },
  {
    files: ['**/*.{ts,cts}'],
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
  { files: ['**/*.cts'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  forbidImports(
    'src',
    ['cli', 'coordinator', 'worker', 'proto'],
    ['@grpc/*', 'protobufjs', 'bullmq', 'ioredis', 'commander', 'cli-progress'],
  ),
  forbidImports('proto', ['cli', 'coordinator', 'worker']),
  forbidImports('coordinator', ['cli', 'worker']),
  forbidImports('worker', ['cli', 'coordinator']),
  {
    files: ['src/{em,kernels,models,table}/**'],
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
