// Programs depend on every line of surface.txt. It may gain lines, and must never lose one.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { built, folderWith, jsonLines, ROOT } from '../support/cli.js';
import { GOLDS, studyFiles } from '../support/studies.js';

const ts = createRequire(import.meta.url)('typescript');

/** Each export of the built package, and each member and field of its type. */
function* libraryLines() {
  for (const name of Object.keys(built('src/index.js'))) yield `library value ${name}`;
  const entry = join(ROOT, 'dist/src/index.d.ts');
  const settings = { module: ts.ModuleKind.NodeNext, lib: ['lib.es2023.d.ts'], strict: false };
  const program = ts.createProgram([entry], { ...settings, types: [] });
  const checker = program.getTypeChecker();
  // The compiler's order within a union follows unrelated code.
  const show = (type) =>
    checker
      .typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation)
      .replace(/"[^"]*"( \| "[^"]*")+/g, (union) => union.split(' | ').sort().join(' | '));
  const module = checker.getSymbolAtLocation(program.getSourceFile(entry));
  function* fields(owner, type) {
    for (const field of checker.getPropertiesOfType(type)) {
      const declared = field.declarations?.[0]?.getSourceFile();
      if (!declared || program.isSourceFileDefaultLibrary(declared)) continue;
      const mark = field.flags & ts.SymbolFlags.Optional ? '?' : '';
      for (const form of formsOf(checker.getTypeOfSymbol(field))) {
        yield `library ${owner}.${field.name}${mark}: ${show(form)}`;
      }
    }
  }
  for (const alias of checker.getExportsOfModule(module)) {
    const { name } = alias;
    const symbol = checker.getAliasedSymbol(alias);
    if (symbol.flags & ts.SymbolFlags.Function) {
      yield `library ${name}: ${show(checker.getTypeOfSymbol(symbol))}`;
      continue;
    }
    yield `library type ${name}`;
    if (symbol.flags & ts.SymbolFlags.Class) {
      yield* fields(`static ${name}`, checker.getTypeOfSymbol(symbol));
    }
    for (const form of formsOf(checker.getDeclaredTypeOfSymbol(symbol))) {
      if (form.isLiteral()) yield `library ${name}: ${show(form)}`;
      else if (checker.isTupleType(form)) {
        yield `library ${name}: [${checker.getTypeArguments(form).map(show).join(', ')}]`;
      } else yield* fields(name, form);
    }
  }
}

/** A union gets a line for each member, so that it can grow. */
function formsOf(type) {
  return type.isUnion() && !(type.flags & ts.TypeFlags.Boolean) ? type.types : [type];
}

/** What a check says that a value must be: a line for each choice, or one for a range. */
function valuesIn(expected) {
  return expected.startsWith('one of ') ? expected.slice('one of '.length).split(', ') : [expected];
}

function valuesOf(flag) {
  try {
    flag.parseArg?.('?');
    return [];
  } catch ({ message }) {
    return flag.argChoices ?? valuesIn(/must be (.*), not /.exec(message)?.[1] ?? message);
  }
}

async function* commandLines() {
  for (const command of (await built('cli/program.js').createProgram()).commands) {
    const name = command.name();
    const marks = command.registeredArguments.map(({ required }) => (required ? '<>' : '[]'));
    yield ['command', name, ...marks].join(' ');
    for (const flag of command.options) {
      const spelling = flag.flags.replace(/<.*>/, '<>').replace(/\[.*\]/, '[]');
      yield `command ${name} ${spelling}${flag.mandatory ? ' (required)' : ''}`;
      for (const value of valuesOf(flag)) yield `command ${name} ${flag.long} = ${value}`;
    }
  }
}

function* modelLines() {
  for (const { name: model, options } of built('src/models/registry.js').MODELS) {
    for (const [name, { expected }] of Object.entries(options)) {
      for (const value of valuesIn(expected)) yield `model ${model} ${name} = ${value}`;
    }
  }
}

function pathsIn(value, path) {
  if (Array.isArray(value)) return value.flatMap((item) => pathsIn(item, `${path}[]`));
  if (typeof value !== 'object' || value === null) return [path];
  const fields = Object.entries(value);
  return fields.flatMap(([name, v]) => pathsIn(name === 'options' ? 0 : v, `${path}.${name}`));
}

async function* jsonFieldLines() {
  const { call, read } = folderWith(studyFiles({ pairs: 50 }));
  const training = '-i corpus --model ibm1 --iterations 1';
  await call(`align ${training} --gold test --metrics log --save m -o links`);
  await call(`sweep ${training} ${GOLDS} --out .`);
  const printed = async (args) => (await call(args)).stdout;
  const outputs = {
    metrics: read('log'),
    sweep: read('results.jsonl'),
    eval: await printed('eval --gold test links --json'),
    comparison: await printed('eval --gold test links links --json'),
    apply: await printed('apply m -i corpus --jsonl --scores --tokenize'),
    optima: await printed(`optima ${training} --trials 2 --gold test --held-out corpus --json`),
  };
  for (const [name, text] of Object.entries(outputs)) {
    yield* jsonLines(text).flatMap((row) => pathsIn(row, `json ${name}`));
  }
}

test('the exports, flags, values and JSON fields are those on record', async () => {
  const lines = new Set();
  for (const part of [libraryLines, commandLines, modelLines, jsonFieldLines]) {
    for await (const line of part()) lines.add(line);
  }
  const record = readFileSync(join(import.meta.dirname, 'surface.txt'), 'utf8').match(/.+/g) ?? [];
  // Updating the snapshot must not be a way to lose a line.
  expect(record.filter((line) => !lines.has(line))).toEqual([]);
  await expect(`${[...lines].sort().join('\n')}\n`).toMatchFileSnapshot('surface.txt');
});
