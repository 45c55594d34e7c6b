// Like json-e, the package is itself the function that renders.
const library = require("../dist/index.js");

module.exports = Object.assign(library.render, library, { default: library.render });
