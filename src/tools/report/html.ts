// Markup in which every interpolated string is text.

export class Html {
  constructor(readonly markup: string) {}
}

/** `false` and `undefined` give nothing, for parts that a page may lack. */
export type Content = Html | string | number | false | undefined | readonly Content[];

export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  // A template's own line breaks and indents mean nothing.
  const markup = parts.map((part, k) => part.replace(/\n\s*/g, '\n') + markupOf(contents[k]));
  return new Html(markup.join(''));
}

/** A user's text. Its direction, and any marks that change direction, stay inside it. */
export function isolated(text: string): Html {
  return html`<bdi>${text}</bdi>`;
}

function markupOf(content: Content): string {
  if (content === undefined || content === false) return '';
  if (content instanceof Html) return content.markup;
  if (typeof content === 'object') return content.map(markupOf).join('');
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
