#!/usr/bin/env node
// This folder is CommonJS, which Node starts faster than a module.
require('./check-node.js');
require('./chunks.js').load('main.cjs');
