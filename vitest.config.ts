import { defineConfig } from "vitest/config";

// Tests import the built code as "#emulator/..." and run it untransformed: the engines rely on tsc's inlined enums.
// The files of a thread share what they have loaded and compiled.
const shared = {
  testTimeout: 120_000,
  hookTimeout: 120_000,
  isolate: false,
  server: { deps: { external: [/\/dist\//] } },
};

// No test uses TLS, and Node would parse these certificates anew in each process that a test starts.
if (!process.argv.includes("package")) delete process.env.NODE_EXTRA_CA_CERTS;

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...shared,
          name: "quick",
          include: ["test/**/*.test.ts"],
          exclude: ["test/**/*.{slow,tools,package}.test.ts"],
        },
      },
      { test: { ...shared, name: "slow", include: ["test/**/*.slow.test.ts"] } },
      { test: { ...shared, name: "tools", include: ["test/**/*.tools.test.ts"] } },
      { test: { ...shared, name: "package", include: ["test/**/*.package.test.ts"], testTimeout: 600_000 } },
    ],
  },
});
