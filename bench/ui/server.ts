/** Serves the site to this computer alone. */
import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import { readSite, SITE_POLICY } from "./site.js";

/** A link holds the port, so the same one is used whenever it is free. */
export const USUAL_PORT = 8642;
const LOOPBACK = "127.0.0.1";
const MEDIA_TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
};

export interface SiteServer {
  readonly url: string;
  close(): void;
}

/** A request only ever picks from the files in memory, so no spelling of a path reaches the disk. */
function answerFrom(files: ReadonlyMap<string, Uint8Array>): RequestListener {
  return ({ method, url = "" }, response) => {
    const name = url.split("?")[0].slice(1) || "index.html";
    const content = files.get(name);
    if (method !== "GET" && method !== "HEAD") return void response.writeHead(405, { Allow: "GET, HEAD" }).end();
    if (content === undefined) return void response.writeHead(404, { "Content-Type": "text/plain" }).end("Not found\n");
    response.writeHead(200, {
      "Content-Type": `${MEDIA_TYPES[extname(name)] ?? "text/plain"}; charset=utf-8`,
      "Content-Length": content.length,
      "Cache-Control": "no-cache",
      "X-Content-Type-Options": "nosniff",
      // The page carries the policy itself, but a worker takes it from here.
      "Content-Security-Policy": SITE_POLICY,
    });
    response.end(content);
  };
}

/** Port 0 picks a free one. So does none at all, if the usual one is taken. */
export async function serveSite(port?: number): Promise<SiteServer> {
  const server = createServer(answerFrom(readSite()));
  try {
    await once(server.listen(port ?? USUAL_PORT, LOOPBACK), "listening");
  } catch (error) {
    if (port === undefined) return serveSite(0);
    const { code } = error as NodeJS.ErrnoException;
    const cause = code === "EADDRINUSE" ? "is in use" : `cannot be opened (${code})`;
    throw new InputError(`--port: ${port} ${cause}; give another, or 0 to pick a free one`);
  }
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`,
    close: () => server.close().closeAllConnections(),
  };
}
