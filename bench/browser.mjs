import { chromium } from 'playwright-core';

/** A page of headless Chromium that is signed in to the dashboard. */
export async function signIn(pulse) {
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });
  const page = await browser.newPage({ baseURL: `http://127.0.0.1:${pulse.port}` });
  await page.request.get((await pulse.post('/api/sessions', {})).path);
  return { browser, page };
}
