import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { open } from "./browser.mjs";

test("the playground", async (t) => {
  execFileSync("node", ["scripts/playground.mjs"]);
  const { page, address } = await open(t, "target/playground");
  const strays = [];
  page.on("request", (request) => request.url().startsWith(address) || strays.push(request.url()));
  page.on("pageerror", (error) => strays.push(error));
  const sees = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
  const type = async (text) => {
    await page.getByLabel("Source").focus();
    await page.keyboard.press("Control+A");
    await page.keyboard.insertText(text);
  };
  await page.goto(address);

  await t.test("follows the typing, and underlines a problem", async () => {
    await sees("#explanation", "buyer.member");
    await type("order.totl");
    await sees(".cm-lintRange-error", "totl");
    await type("order.total * 2");
    await sees("#result", "145");
    assert.match(await page.locator("#bytecode").textContent(), /multiply/);
  });

  await t.test("completes names, and lets Tab leave the editor", async () => {
    await type("");
    await page.keyboard.press("Backspace");
    await page.keyboard.type("buy");
    await sees(".cm-tooltip-autocomplete", "buyer.country");
    await page.keyboard.press("Escape");
    await page.keyboard.press("Tab");
    assert.equal(await page.evaluate(() => document.activeElement.ariaLabel), "Data");
  });

  await t.test("shows markup as text, and keeps it over a reload and in the link", async () => {
    await type("'<img src=x onerror=alert(1)>'");
    await page.reload();
    await sees("#result", "<img src=x");
    await page.getByText("Copy link").click();
    const link = page.url();
    await page.goto("about:blank");
    await page.goto(link);
    await sees("#result", "<img src=x");
    assert.equal(await page.locator("#result img, #explanation img").count(), 0);
  });

  await t.test("runs each example without a problem", async () => {
    for (const label of (await page.locator("#examples option").allTextContents()).slice(1)) {
      await page.selectOption("#examples", label);
      await page.waitForFunction(() => document.getElementById("status").textContent === "");
      assert.deepEqual(await page.locator("#problems li").allTextContents(), [], label);
      assert.notEqual(await page.locator("#result").textContent(), "", label);
    }
    await page.getByLabel("tvLandscapeXLarge").check();
    await sees("#result summary", "tvLandscapeXLarge");
  });

  await t.test("gets past a runaway, and underlines within a template", async () => {
    await page.selectOption("#examples", "JSON-e: a template");
    await type(
      "{$map: {$eval: 'range(0, 9999)'}, each(a): {$map: {$eval: 'range(0, 9999)'}, each(b): '${a}'}}",
    );
    await type("a:\n  - é ${brnch}");
    await sees(".cm-lintRange-error", /^brnch$/);
  });

  await t.test("fits a phone", async () => {
    await page.setViewportSize({ width: 360, height: 700 });
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  });

  assert.deepEqual(strays, []);
});
