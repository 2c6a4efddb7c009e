import { defineConfig } from 'vite';

export default defineConfig({
  // Relative, so that the console also works under a path behind a proxy.
  base: './',
  resolve: { conditions: ['navhealth-source', 'module', 'browser'] },
  build: {
    outDir: '../../dist/console',
    emptyOutDir: true,
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
  },
});
