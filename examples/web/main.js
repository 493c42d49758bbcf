/* global document */
import { Aligner } from 'lexalign/web';

const ids = ['source', 'target', 'tokenize', 'model', 'status', 'links'];
const [source, target, tokenize, model, status, table] = ids.map((id) =>
  document.getElementById(id),
);

/** Text must be split as the model's was, so each model sets the switch. */
async function load(file) {
  const loaded = await Aligner.load(await file.arrayBuffer());
  tokenize.checked = loaded.tokenizes;
  return loaded;
}

let aligner = fetch(new URL('en-fr.model', import.meta.url)).then(load);
let latest = 0;

async function align() {
  const loaded = await aligner;
  const pair = [source.value, target.value];
  const [alignment] = await loaded.align([pair], { tokenize: tokenize.checked, scores: true });
  const { links, posteriors, quality } = alignment;
  // Without `tokenize`, links count the words between spaces.
  const [sourceWords, targetWords] = tokenize.checked
    ? [alignment.source, alignment.target]
    : pair.map((side) => side.match(/[^ \t]+/g));
  return {
    message: quality === undefined ? 'Both sides need text.' : `Quality: ${quality.toFixed(2)}`,
    rows: links.map(([i, j], k) => [
      `${i}-${j}`,
      sourceWords[i],
      targetWords[j],
      posteriors[k].toFixed(2),
    ]),
  };
}

async function show() {
  const turn = ++latest;
  const { message, rows = [] } = await align().catch((error) => ({ message: error.message }));
  if (turn !== latest) return;
  status.textContent = message;
  table.replaceChildren();
  for (const cells of rows) {
    const row = table.insertRow();
    for (const text of cells) row.insertCell().textContent = text;
  }
}

source.oninput = target.oninput = tokenize.onchange = show;
model.onchange = () => {
  if (model.files.length > 0) aligner = load(model.files[0]);
  show();
};
show();
