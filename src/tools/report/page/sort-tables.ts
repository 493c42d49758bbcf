// Sorts a table by the column whose header is clicked.

/** Numbers, then names, and then dashes, whichever way a column is sorted. */
function kindOf(text: string): number {
  if (text === '–') return 2;
  return Number.isNaN(Number(text)) ? 1 : 0;
}

function ascending(a: string, b: string): number {
  return Number(a) - Number(b) || a.localeCompare(b, 'en', { numeric: true });
}

/** The column "tie" goes by merit, and not by the alphabet. */
const TIE_ORDER: Partial<Record<string, string>> = { best: '0', yes: '1', no: '2' };

for (const table of document.querySelectorAll('table')) {
  const [body] = table.tBodies;
  // Rows that are equal in a column keep the order of their ranks.
  const rows = [...body.rows];
  const headers = [...table.querySelectorAll('th')];
  for (const header of headers) {
    const keyOf = (row: HTMLTableRowElement): string => {
      const text = row.cells[header.cellIndex].textContent.trim();
      return header.textContent === 'tie' ? (TIE_ORDER[text] ?? text) : text;
    };
    header.addEventListener('click', () => {
      const sign = header.ariaSort === 'ascending' ? -1 : 1;
      for (const other of headers) other.ariaSort = null;
      header.ariaSort = sign > 0 ? 'ascending' : 'descending';
      const order = (a: string, b: string): number =>
        kindOf(a) - kindOf(b) || sign * ascending(a, b);
      body.append(...rows.toSorted((a, b) => order(keyOf(a), keyOf(b))));
    });
  }
}
