import { defineConfig } from "vitest/config";

// Tests import the built code as "#emulator/..." and run it untransformed: the engines rely on tsc's inlined enums.
const shared = { testTimeout: 120_000, hookTimeout: 120_000, server: { deps: { external: [/\/dist\//] } } };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...shared,
          name: "node",
          include: ["test/**/*.test.ts"],
          exclude: ["test/**/*.{tools,package}.test.ts"],
        },
      },
      { test: { ...shared, name: "tools", include: ["test/**/*.tools.test.ts"] } },
      { test: { ...shared, name: "package", include: ["test/**/*.package.test.ts"], testTimeout: 600_000 } },
    ],
  },
});
