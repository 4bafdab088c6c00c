/** The modules that the build makes, in cli/site-data.ts. */

declare module "built:catalogue" {
  const catalogue: {
    readonly policies: readonly string[];
    /** Those that end, and so can be measured. */
    readonly workloads: readonly string[];
    /** The texts of the files that the page opens with. */
    readonly taskSet: string;
    readonly machine: string;
    readonly runs: { readonly policies: readonly string[]; readonly engine: string; readonly ticks: number };
  };
  export default catalogue;
}

/** The catalogue's `runs`, made by the build so that there is a picture at once. */
declare module "built:opening" {
  const runs: readonly import("#bench/ui/run-view").RunView[];
  export default runs;
}

/** The kernel, the workloads and the examples, by their paths in the package. */
declare module "built:sources" {
  const texts: Readonly<Record<string, string>>;
  export default texts;
}

/** The core and the compiled guests in base64, by their paths in the package. */
declare module "built:binaries" {
  const contents: Readonly<Record<string, string>>;
  export default contents;
}

declare module "*.css";
