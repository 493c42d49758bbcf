import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';

/** A page in the Chromium on PATH, or in $CHROMIUM. `problems` gathers the errors that it reports. */
export async function openPage(contextOptions = {}) {
  const found = () => execFileSync('sh', ['-c', 'command -v chromium']).toString().trim();
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? found(),
    args: ['--disable-gpu', '--disable-quic', '--no-proxy-server'],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, ...contextOptions });
  page.setDefaultTimeout(60_000);
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  return { page, problems };
}

/** Saves a picture of the page if $SCREENSHOTS names a folder. */
export async function screenshot(page, name, { fullPage = true } = {}) {
  const folder = process.env.SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage });
}
