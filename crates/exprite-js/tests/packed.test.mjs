// The packed file, in an empty folder outside the repository.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { test } from "node:test";
import * as esbuild from "esbuild";
import * as vite from "vite";
import { open } from "./browser.mjs";

const USE = `
  const document = { version: "2024.3", mainTemplate: { item: { type: "Text", text: "\${1 + 1}" } } };
  const matches = new Engine("json-e", { extras: true }).compile("matches(s, '^a')");
  const said = [render("\${x}", { x: "a" }), matches.eval({ s: "ab" }), inflate(document).root?.text].join(" ");
`;
const IMPORTS = 'import render, { Engine } from "exprite"; import { inflate } from "exprite/apl";';
const REQUIRES =
  'const render = require("exprite"), { Engine } = render, { inflate } = require("exprite/apl");';
const WANTED = "a true 2";

test("the packed file", async (t) => {
  const folder = mkdtempSync(join(tmpdir(), "exprite-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const run = (command, ...words) => execFileSync(command, words, { cwd: folder, encoding: "utf8" }).trim();
  const write = (name, text) => (writeFileSync(join(folder, name), text), name);
  write("package.json", "{}");
  run(
    "npm",
    "install",
    "--offline",
    "--no-audit",
    `./${run("npm", "pack", "--silent", "--ignore-scripts", resolve("."))}`,
  );

  await t.test("works by import and by require, and loads APL only when asked", () => {
    assert.equal(run("node", write("a.mjs", `${IMPORTS}${USE}console.log(said);`)), WANTED);
    assert.equal(run("node", write("a.cjs", `${REQUIRES}${USE}console.log(said);`)), WANTED);
    assert.doesNotMatch(
      run("node", "-p", 'require("exprite")(1); Object.keys(require.cache).join()'),
      /full|apl/,
    );
  });

  await t.test("has types for both", () => {
    const typed =
      'import exprite = require("exprite"); const e: exprite.Engine = new exprite.Engine(); exprite(e.dialect);';
    const files = [write("b.mts", IMPORTS + USE), write("b.cts", typed)];
    assert.equal(
      run(
        resolve("node_modules/.bin/tsc"),
        "--noEmit",
        "--strict",
        "--module",
        "node16",
        "--lib",
        "es2022",
        ...files,
      ),
      "",
    );
  });

  write("main.js", `import "exprite/extras"; ${IMPORTS}${USE}globalThis.document.body.textContent = said;`);
  write("index.html", '<body><script type="module" src="/main.js"></script></body>');
  const shows = async (t, built) => {
    const { page, address } = await open(t, join(folder, built));
    await page.goto(address);
    await page.getByText(WANTED).waitFor();
  };

  await t.test("works through esbuild", async (t) => {
    await esbuild.build({
      absWorkingDir: folder,
      entryPoints: ["main.js", "index.html"],
      loader: { ".html": "copy" },
      bundle: true,
      outdir: "esbuild",
    });
    await shows(t, "esbuild");
  });

  await t.test("works through Vite, built and in development", async (t) => {
    const options = { root: folder, logLevel: "error", server: { host: "127.0.0.1" } };
    await vite.build(options);
    await shows(t, "dist");
    const server = await (await vite.createServer(options)).listen();
    t.after(() => server.close());
    const { page } = await open(t, folder);
    await page.goto(server.resolvedUrls.local[0]);
    await page.getByText(WANTED).waitFor();
  });
});
