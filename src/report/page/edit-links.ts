// Lets the reader correct each line's links, keeps the work in the browser, and downloads it as gold.

/** As gold spells them: sure, or possible. */
type Mark = '-' | '?';

interface Work {
  /** As in `0-0 1?2`. */
  links: string;
  isChecked: boolean;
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
  /** The first number is the version of what is stored. */
  readonly key: string;
  private at = [0, 0];
  work: Work;

  constructor(readonly card: HTMLElement) {
    this.cells = find('.cells', card);
    this.checkbox = find('input', card) as HTMLInputElement;
    this.words = ['.source', '.target'].map(
      (side) => [...find(side, card).children] as HTMLElement[],
    );
    this.key = `lexalign 1 ${card.dataset.key ?? ''}`;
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
    find('button', card).addEventListener('click', () => this.keep(undefined));
    this.moveTo(0, 0);
    this.draw();
  }

  get line(): string {
    return this.card.dataset.line ?? '';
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
    return { links: this.card.dataset.links ?? '', isChecked: false };
  }

  private get isRightToLeft(): boolean {
    return getComputedStyle(this.cells).direction === 'rtl';
  }

  private stored(): Work {
    try {
      return (JSON.parse(localStorage.getItem(this.key) ?? 'null') as Work | null) ?? this.start;
    } catch {
      return this.start;
    }
  }

  /** Without `work`, the line is as it was at the start. */
  private keep(work: Work | undefined): void {
    this.work = work ?? this.start;
    try {
      if (work) localStorage.setItem(this.key, JSON.stringify(work));
      else localStorage.removeItem(this.key);
    } catch {
      find('#unsaved').hidden = false;
    }
    this.draw();
    showCount();
  }

  private pointAt({ clientX, clientY }: MouseEvent): void {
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
    if (next) next.showCursor();
    else find('#all').focus();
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
    this.keep({ links: links.join(' '), isChecked: true });
  }

  private draw(): void {
    const marks = this.links.map((link) => {
      const mark = document.createElement('i');
      mark.className = link.includes('?') ? 'possible' : 'link';
      return place(mark, positionsOf(link));
    });
    this.cells.replaceChildren(...marks, this.cursor);
    this.checkbox.checked = this.work.isChecked;
  }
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
}

function download(chosen: LineEditor[]): void {
  const rows = chosen
    .toSorted((a, b) => Number(a.line) - Number(b.line))
    .map(({ line, work }) => `${line}\t${work.links}\n`);
  const file = new Blob([`${find('#all').dataset.header ?? ''}\n`, ...rows], {
    type: 'application/octet-stream',
  });
  const anchor = document.createElement('a');
  Object.assign(anchor, { href: URL.createObjectURL(file), download: 'corrected.gold' }).click();
}

const editors = [...document.querySelectorAll('article')].map((card) => new LineEditor(card));
find('#all').addEventListener('click', () => download(editors));
find('#checked').addEventListener('click', () => download(checkedEditors()));
addEventListener('storage', ({ key }) => {
  editors.find((editor) => editor.key === key)?.reload();
  showCount();
});
showCount();
