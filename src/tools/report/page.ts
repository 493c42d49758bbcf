// The frame of every page: one file, which may load nothing and run only its own scripts.
import { createHash } from 'node:crypto';
import { html, Html, type Content } from './html.js';
import { PAGE_STYLE } from './page-style.js';

export interface Page {
  title: string;
  body: Content;
  style?: string;
  scripts?: readonly string[];
}

export function renderPage({ title, body, style = '', scripts = [] }: Page): string {
  const hashes = scripts.map(
    (code) => `'sha256-${createHash('sha256').update(code).digest('base64')}'`,
  );
  const allowed = hashes.join(' ') || "'none'";
  const policy = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src ${allowed}`;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="${policy}" />
        <link rel="icon" href="data:," />
        <title>${title}</title>
        ${new Html(`<style>${PAGE_STYLE}${style}</style>`)}
      </head>
      <body>
        <main>${body}</main>
        ${scripts.map((code) => new Html(`<script type="module">${code}</script>`))}
      </body>
    </html>`.markup;
}
