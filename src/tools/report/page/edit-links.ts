// Lets the reader correct each line's links, keeps the work in the browser, and downloads it as gold.

/** As gold spells them: sure, or possible. */
type Mark = '-' | '?';

interface Work {
  /** As in `0-0 1?2`. */
  links: string;
  isChecked: boolean;
  /** The links that the page had when the work was done. Format 1 did not keep them. */
  from?: string;
  /** Whether those links were gold. */
  fromGold?: boolean;
}

const MOVES: Partial<Record<string, [down: number, across: number]>> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};

function find(selector: string, within: ParentNode = document): HTMLElement {
  return within.querySelector(selector) as HTMLElement;
}

function positionsOf(link: string): number[] {
  return link.split(/[-?]/).map(Number);
}

class LineEditor {
  readonly cells: HTMLElement;
  private readonly checkbox: HTMLInputElement;
  private readonly words: HTMLElement[][];
  private readonly cursor = document.createElement('b');
  private at = [0, 0];
  work: Work;

  constructor(readonly card: HTMLElement) {
    this.cells = find('.cells', card);
    this.checkbox = find('input', card) as HTMLInputElement;
    this.words = ['.source', '.target'].map(
      (side) => [...find(side, card).children] as HTMLElement[],
    );
    this.work = this.stored();
    const { cells, checkbox } = this;
    Object.assign(cells, {
      tabIndex: 0,
      role: 'application',
      ariaLabel: `Links of line ${this.line}`,
    });
    cells.addEventListener('pointermove', (event) => this.pointAt(event));
    cells.addEventListener('click', (event) => {
      this.pointAt(event);
      this.toggle(event.shiftKey ? '?' : '-');
    });
    cells.addEventListener('keydown', (event) => this.press(event));
    checkbox.addEventListener('change', () =>
      this.keep({ ...this.work, isChecked: checkbox.checked }),
    );
    find('.mine', card).addEventListener('click', () =>
      this.keep({ ...this.start, links: this.work.links, isChecked: this.work.isChecked }),
    );
    for (const button of card.querySelectorAll('header button, .theirs'))
      button.addEventListener('click', () => this.keep(this.start));
    this.moveTo(0, 0);
    this.draw();
  }

  get line(): string {
    return this.card.dataset.line ?? '';
  }

  /** Whether stored work stands in front of links that the page has got since. */
  get hidesChange(): boolean {
    return this.work.from !== this.start.links;
  }

  /** For when another tab has changed it. */
  reload(): void {
    this.work = this.stored();
    this.draw();
  }

  private get links(): string[] {
    return this.work.links.match(/\S+/g) ?? [];
  }

  private get start(): Work {
    const { links = '', gold } = this.card.dataset;
    return { links, isChecked: gold === 'true', from: links, fromGold: gold === 'true' };
  }

  private get isRightToLeft(): boolean {
    return getComputedStyle(this.cells).direction === 'rtl';
  }

  private stored(): Work {
    const { start } = this;
    const work = storedWork(this.card) ?? start;
    if (work.from === start.from && work.fromGold === start.fromGold) return work;
    // The page has changed since. Work that adds nothing gives way to it.
    if (work.links === start.links)
      return { ...start, isChecked: work.isChecked || start.isChecked };
    const isUntouched = work.links === work.from && (!work.isChecked || work.fromGold);
    return isUntouched ? start : work;
  }

  private keep(work: Work): void {
    this.work = work;
    try {
      localStorage.setItem(keyOf(this.card), JSON.stringify(this.work));
    } catch {
      find('#unsaved').hidden = false;
    }
    this.draw();
    showCount();
  }

  /** The keys follow the pointer, so that there is one cursor. */
  private pointAt({ clientX, clientY }: MouseEvent): void {
    this.cells.focus({ preventScroll: true });
    const { top, left, right, height } = this.cells.getBoundingClientRect();
    const size = height / this.words[0].length;
    const across = this.isRightToLeft ? right - clientX : clientX - left;
    this.moveTo(Math.floor((clientY - top) / size), Math.floor(across / size));
  }

  private press(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const move = MOVES[event.key];
    if (move)
      this.moveTo(this.at[0] + move[0], this.at[1] + (this.isRightToLeft ? -move[1] : move[1]));
    else if (event.key === ' ') this.toggle(event.shiftKey ? '?' : '-');
    // The key's place counts too, for keyboards of other scripts.
    else if (event.key.toLowerCase() === 'p' || event.code === 'KeyP') this.toggle('?');
    else if (event.key === 'Enter') this.keep({ ...this.work, isChecked: true });
    else return;
    event.preventDefault();
    const next = event.key === 'Enter' ? editors.at(editors.indexOf(this) + 1) : this;
    if (next && next !== this) {
      // The whole card if it fits, and else the whole grid.
      for (const part of [next.card, find('.scroll', next.card)])
        part.scrollIntoView({ block: 'nearest' });
    }
    if (next) next.showCursor();
    else find('#checked').focus();
  }

  private showCursor(): void {
    this.cells.focus({ preventScroll: true });
    this.cursor.scrollIntoView({ block: 'nearest', inline: 'nearest' });
    const words = this.words.map((side, k) => side[this.at[k]].title).join(', ');
    const has = (mark: Mark): boolean => this.links.includes(this.at.join(mark));
    find('#spoken').textContent =
      `${words}: ${has('-') ? 'sure' : has('?') ? 'possible' : 'no'} link`;
  }

  private moveTo(...wanted: number[]): void {
    this.at = this.words.map((side, k) => {
      const position = Math.max(0, Math.min(side.length - 1, wanted[k]));
      side[this.at[k]].classList.remove('current');
      side[position].classList.add('current');
      return position;
    });
    place(this.cursor, this.at);
  }

  private toggle(mark: Mark): void {
    const [link, here] = [this.at.join(mark), this.at.join()];
    const links = this.links.filter((other) => positionsOf(other).join() !== here);
    if (!this.links.includes(link)) links.push(link);
    links.sort(
      (a, b) => positionsOf(a)[0] - positionsOf(b)[0] || positionsOf(a)[1] - positionsOf(b)[1],
    );
    this.keep({ ...this.work, links: links.join(' '), isChecked: true });
  }

  private draw(): void {
    const marks = this.links.map((link) => {
      const mark = document.createElement('i');
      mark.className = link.includes('?') ? 'possible' : 'link';
      return place(mark, positionsOf(link));
    });
    this.cells.replaceChildren(...marks, this.cursor);
    this.checkbox.checked = this.work.isChecked;
    find('.changed', this.card).hidden = !this.hidesChange;
  }
}

/** The first number is the format of what is stored. */
function keyOf({ dataset: { key = '', line = '' } }: HTMLElement): string {
  return `lexalign 2 ${key} ${line}`;
}

function storedWork(card: HTMLElement): Work | undefined {
  const own = keyOf(card);
  // If the corpus has gained or lost lines, the work is under the same text and another number.
  const distance = (key: string): number =>
    Math.abs(Number(key.split(' ')[3]) - Number(card.dataset.line));
  const moved = (strayKeys.get(card.dataset.key ?? '') ?? []).toSorted(
    (a, b) => distance(a) - distance(b),
  );
  try {
    const found = [own, `lexalign 1 ${card.dataset.format1Key ?? ''}`, ...moved]
      .map((key) => localStorage.getItem(key))
      .find((text) => text !== null);
    return found ? (JSON.parse(found) as Work) : undefined;
  } catch {
    return undefined;
  }
}

/** By the key of their text: the keys of stored work that has no line of its own on this page. */
function findStrayKeys(): Map<string, string[]> {
  const [own, strays] = [new Set(cards.map(keyOf)), new Map<string, string[]>()];
  try {
    for (const key of Object.keys(localStorage)) {
      const [, format, text] = key.split(' ');
      if (format === '2' && !own.has(key)) strays.set(text, [...(strays.get(text) ?? []), key]);
    }
  } catch {
    find('#unsaved').hidden = false;
  }
  return strays;
}

function place(element: HTMLElement, [i, j]: number[]): HTMLElement {
  element.style.gridArea = `${i + 1} / ${j + 1}`;
  return element;
}

function checkedEditors(): LineEditor[] {
  return editors.filter(({ work }) => work.isChecked);
}

function showCount(): void {
  const { length } = checkedEditors();
  find('#count').textContent = `${length} of ${editors.length} checked`;
  find('#checked').toggleAttribute('disabled', length === 0);
  const changed = editors.filter(({ hidesChange }) => hidesChange);
  Object.assign(find('#changes'), {
    hidden: changed.length === 0,
    href: `#${changed.at(0)?.card.id ?? ''}`,
    textContent: `${changed.length} with earlier work that differs from the page`,
  });
}

function download(chosen: LineEditor[]): void {
  const rows = chosen
    .toSorted((a, b) => Number(a.line) - Number(b.line))
    .map(({ line, work, card }) => `${line}\t${work.links}\t${card.dataset.text ?? ''}\n`);
  const file = new Blob([`${find('#checked').dataset.header ?? ''}\n`, ...rows], {
    type: 'application/octet-stream',
  });
  const anchor = document.createElement('a');
  Object.assign(anchor, { href: URL.createObjectURL(file), download: 'corrected.gold' }).click();
}

// For a page from a file, Chromium silently drops a localStorage that is opened before the browser has
// registered the page. It answers this question only after that. A page over plain HTTP cannot ask.
await Promise.allSettled([(navigator as Partial<Navigator>).storage?.persisted()]);

const cards = [...document.querySelectorAll('article')];
const strayKeys = findStrayKeys();
const editors = cards.map((card) => new LineEditor(card));
find('#all').addEventListener('click', () => download(editors));
find('#checked').addEventListener('click', () => download(checkedEditors()));
addEventListener('storage', ({ key }) => {
  editors.find((editor) => keyOf(editor.card) === key)?.reload();
  showCount();
});
// The bar's height depends on the window's width and on its warnings.
new ResizeObserver(([{ target }]) =>
  document.documentElement.style.setProperty('--bar', `${target.clientHeight}px`),
).observe(find('.key'));
showCount();
