/** Build step: bundles the command line into dist/bundle, and the page into dist/web. */
import { bundleCommand } from "./bundle-command.js";
import { bundleReportTimeline, bundleSite } from "./bundle-site.js";

await bundleCommand();
await bundleReportTimeline();
if (!process.env.RMTP_SKIP_WEB) await bundleSite();
