import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';

export default defineConfig({
  plugins: [react()],
  logLevel: process.argv.includes('build') ? 'warn' : 'info',
  build: {
    outDir: '../dist/web',
    emptyOutDir: true,
    // The content security policy takes fonts from files only.
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    chunkSizeWarningLimit: 800,
    license: { fileName: 'third-party-licenses.md' },
  },
  server: { proxy: { '/v1': process.env.QLR_URL ?? 'http://127.0.0.1:8080' } },
});
