import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

// It is run from the root of the repository, to reach the benchmark too.
export default typescript.config(
  { ignores: ["**/dist/", "**/target/"] },
  js.configs.recommended,
  typescript.configs.strict,
  { files: ["**/*.mjs", "**/*.cjs"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  // The library is CommonJS, so that `require` and `import` share one copy of it.
  { rules: { "@typescript-eslint/no-require-imports": "off" } },
);
