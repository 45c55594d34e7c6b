// Node can load the larger module at the moment that an engine needs it.
require("../dist/engine.js").loadExtrasWith(() => require("../dist/full.js").full);

module.exports = require("./index.cjs");
