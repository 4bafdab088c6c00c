/** The page's policy forbids `eval`, which zod would try. This must run before any schema is made. */
import { config } from "zod/v4/core";

config({ jitless: true });
