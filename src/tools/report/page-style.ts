export const PAGE_STYLE = `
:root { --ink: #1c2430; --soft: #5b6675; --line: #dde2e9; --wash: #f4f6f9; --accent: #2563c9; }
* { box-sizing: border-box; }
body { margin: 0; background: white; color: var(--ink); font: 15px/1.5 system-ui, sans-serif; }
main { max-width: 1160px; margin: 0 auto; padding: 28px 24px 56px; }
h1 { margin: 0; font-size: 24px; overflow-wrap: anywhere; }
h2 { margin: 28px 0 4px; font-size: 16px; }
p { margin: 4px 0 10px; }
.note { color: var(--soft); font-size: 13px; }
.warning { padding: 10px 14px; border-left: 3px solid #d98a00; background: #fff7e6; }
.tiles { display: flex; flex-wrap: wrap; gap: 10px; margin: 16px 0 10px; }
.tiles div { flex: 1 1 auto; padding: 10px 14px; border: 1px solid var(--line); border-radius: 8px; }
.tiles dt { color: var(--soft); font-size: 13px; }
.tiles dd { margin: 0; font-size: 21px; font-weight: 600; }
pre { margin: 0; padding: 10px 14px; border-radius: 8px; background: var(--wash); font-size: 13px;
  white-space: pre-wrap; overflow-wrap: anywhere; user-select: all; }
.columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(440px, 100%), 1fr));
  gap: 0 32px; }
.columns > * { min-width: 0; }
figure { margin: 0; overflow-x: auto; }
figcaption { margin-bottom: 4px; }
figure svg { max-width: none; }
.legend { display: flex; flex-wrap: wrap; gap: 2px 18px; margin: 8px 0 0; padding: 0;
  list-style: none; font-size: 13px; }
.legend i { display: inline-block; width: 14px; height: 3px; margin-right: 6px; vertical-align: middle; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
#runs td { white-space: nowrap; }
th, td { padding: 5px 10px; border-bottom: 1px solid var(--line); text-align: left; }
th { color: var(--soft); white-space: nowrap; }
th button { all: unset; cursor: pointer; }
th button:focus-visible { outline: 2px solid var(--accent); }
th[aria-sort='ascending'] button::after { content: ' ↑'; }
th[aria-sort='descending'] button::after { content: ' ↓'; }
tbody tr:hover { background: var(--wash); }
.figure { text-align: right; }
@page { margin: 12mm; }
@media print {
  main { padding: 0; }
  figure, .scroll { overflow: visible; }
  figure svg { max-width: 100%; height: auto; }
  section:has(figure), tr { break-inside: avoid; }
  table { font-size: 10px; }
  th, td, #runs td { padding: 3px 6px; white-space: normal; }
}
`;
