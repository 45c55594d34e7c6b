// Builds the playground's static files in `target/playground`. With `--serve`, it also serves them.

import { fileURLToPath } from "node:url";
import { context } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const outdir = "target/playground";
const builder = await context({
  entryPoints: ["page.ts", "worker.ts", "style.css", "index.html"].map((name) => `playground/${name}`),
  loader: { ".html": "copy" },
  bundle: true,
  minify: true,
  charset: "utf8",
  format: "esm",
  outdir,
});
await builder.rebuild();
if (process.argv.includes("--serve")) {
  const { port } = await builder.serve({ servedir: outdir, host: "127.0.0.1" });
  console.log(`The playground is at http://127.0.0.1:${port}/`);
} else {
  await builder.dispose();
}
