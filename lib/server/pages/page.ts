import { createHash } from 'node:crypto';
import type { Headers } from '../../formats/http';

export interface Page {
  readonly html: string;
  readonly headers: Headers;
}

const STYLE = `
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif; }
body { max-width: 38rem; margin: 0 auto; padding: 2rem 1rem; }
h1 { margin: 0 0 1rem; font-size: .85rem; letter-spacing: .12em; text-transform: uppercase; color: #d9502c; }
article { margin-bottom: 1rem; padding: 1.25rem; border: 1px solid #8884; border-radius: .75rem; }
h2, p { margin: 0; overflow-wrap: anywhere; }
h2 { font-size: 1.4rem; }
audio { width: 100%; margin: .75rem 0; }
a { color: inherit; }
button, input, select { padding: .35rem .7rem; font: inherit; max-width: 100%; box-sizing: border-box; }
[hidden] { display: none !important; }
.row { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: .5rem 1rem; }
.listener { margin-top: .75rem; padding-top: .75rem; border-top: 1px solid #8884; }
.listener > div { flex: 1; min-width: 0; }
.title { margin: .5rem 0; font-size: 1.1rem; }
.faint { font-size: .9rem; opacity: .7; }
`;

/** Scripts set names and titles only as textContent, and use relative addresses so that they work behind a proxy. */
export function page(title: string, body: string, script: string): Page {
  const allow = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const policy = `default-src 'self'; img-src data:; media-src 'self' blob:; style-src ${allow(STYLE)}; script-src 'self' ${allow(script)}`;
  const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
<h1>${title}</h1>
${body}
<script>${script}</script>
</html>
`;
  return { html, headers: { 'Content-Type': 'text/html; charset=utf-8', 'Content-Security-Policy': policy } };
}
