/* global document */
import { Aligner } from 'lexalign/web';

const [source, target, model, status, table] = ['source', 'target', 'model', 'status', 'links'].map(
  (id) => document.getElementById(id),
);

const load = async (file) => Aligner.load(await file.arrayBuffer());
let aligner = fetch(new URL('en-fr.model', import.meta.url)).then(load);
let latest = 0;

async function align() {
  const pair = [source.value, target.value];
  const [alignment] = await (await aligner).align([pair], { tokenize: true, scores: true });
  const { links, posteriors, quality, sourceSpans, targetSpans } = alignment;
  return {
    message: quality === undefined ? 'Both sides need text.' : `Quality: ${quality.toFixed(2)}`,
    rows: links.map(([i, j], k) => [
      `${i}-${j}`,
      pair[0].slice(...sourceSpans[i]),
      pair[1].slice(...targetSpans[j]),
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

source.oninput = target.oninput = show;
model.onchange = () => {
  if (model.files.length > 0) aligner = load(model.files[0]);
  show();
};
show();
