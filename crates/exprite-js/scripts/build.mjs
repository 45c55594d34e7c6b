// Builds `dist`: the two WebAssembly modules, each embedded in a script, and the library around them.

import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter } from "node:path";
import { fileURLToPath } from "node:url";

const TARGET = "wasm32-unknown-unknown";
/** Must agree with `lib/native.ts`. It moves the commonest bytes onto printable characters. */
const BYTE_SHIFT = 40;

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

/**
 * Runs a command with its output on standard error, which keeps that of `npm pack` clean.
 * @param {string} command
 * @param {string[]} parameters
 * @param {Record<string, string>} variables
 */
function run(command, parameters, variables = {}) {
  execFileSync(command, parameters, { stdio: ["ignore", 2, 2], env: { ...process.env, ...variables } });
}

/**
 * A script can be loaded at once anywhere, with no help from a bundler. With a character for each
 * byte it compresses almost as well as the module does, which base 64 would not.
 * @param {string} folder What wasm-bindgen wrote.
 */
function embedded(folder) {
  const bytes = readFileSync(`${folder}/module_bg.wasm`);
  const text = Array.from(bytes, (byte) => String.fromCharCode(byte + BYTE_SHIFT)).join("");
  const glue = readFileSync(`${folder}/module.js`, "utf8");
  return `exports.link = (host) => {\n${glue}\nreturn wasm_bindgen;\n};\nexports.bytes = ${JSON.stringify(text)};\n`;
}

if (!existsSync("node_modules")) {
  run("npm", ["ci", "--include=dev", "--no-audit", "--no-fund", "--no-dry-run"]);
}
const toolchain = execFileSync("../../.ci/toolchain", ["--target", TARGET], {
  encoding: "utf8",
  stdio: ["ignore", "pipe", "inherit"],
});
const variables = {
  PATH: toolchain.trim() + delimiter + (process.env.PATH ?? ""),
  CARGO_TARGET_DIR: "target",
};
rmSync("dist", { recursive: true, force: true });
mkdirSync("dist/modules", { recursive: true });
run("cargo", ["build", "--locked", "--package", "exprite-bindgen"], variables);
for (const name of ["core", "full"]) {
  const features = name === "full" ? ["--features", "full"] : [];
  // A folder each, so that a second build has nothing to link.
  const folder = `target/${name}`;
  const options = ["--locked", "--release", "--target", TARGET, "--target-dir", folder, ...features];
  run("cargo", ["build", ...options], variables);
  run("target/debug/exprite-bindgen", [`${folder}/${TARGET}/release/exprite_js.wasm`, `${folder}/bound`]);
  writeFileSync(`dist/modules/${name}.js`, embedded(`${folder}/bound`));
}
run("npx", ["tsc", "--project", "tsconfig.json"]);
