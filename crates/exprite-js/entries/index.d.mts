export * from "../dist/index.js";
export { render as default } from "../dist/index.js";
