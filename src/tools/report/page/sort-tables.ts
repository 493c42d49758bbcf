// Sorts a table by the column whose header is clicked.

/** Numbers, then names, and then dashes, whichever way a column is sorted. */
function kindOf(text: string): number {
  if (text === '–') return 2;
  return Number.isNaN(Number(text)) ? 1 : 0;
}

function ascending(a: string, b: string): number {
  return Number(a) - Number(b) || a.localeCompare(b, 'en', { numeric: true });
}

for (const table of document.querySelectorAll('table')) {
  const [body] = table.tBodies;
  const headers = [...table.querySelectorAll('th')];
  for (const header of headers) {
    const text = (row: HTMLTableRowElement): string =>
      row.cells[header.cellIndex].textContent.trim();
    header.addEventListener('click', () => {
      const sign = header.ariaSort === 'ascending' ? -1 : 1;
      for (const other of headers) other.ariaSort = null;
      header.ariaSort = sign > 0 ? 'ascending' : 'descending';
      const order = (a: string, b: string): number =>
        kindOf(a) - kindOf(b) || sign * ascending(a, b);
      body.append(...[...body.rows].sort((a, b) => order(text(a), text(b))));
    });
  }
}
