// Headless Chromium, and a server of static files for it.

import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { chromium } from "playwright-core";

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/** A page of a new browser, and the address at which it finds `folder`. Both end with the test `t`. */
export async function open(t, folder) {
  const server = createServer((request, response) => {
    const file = join(folder, request.url === "/" ? "index.html" : request.url);
    response.writeHead(existsSync(file) ? 200 : 404, {
      "content-type": TYPES[extname(file)] ?? "text/plain",
    });
    response.end(existsSync(file) ? readFileSync(file) : "");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
  t.after(() => browser.close().then(() => server.close()));
  return { page: await browser.newPage(), address: `http://127.0.0.1:${server.address().port}/` };
}
