#!/usr/bin/env node
import './check-node.js';

// A static import would be resolved, and could fail, before the check has run.
await import('../dist/command/main.js');
