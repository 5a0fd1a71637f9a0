import { readFile, stat } from "node:fs/promises";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join, resolve, sep } from "node:path";

const TYPES: Record<string, string> = {
  ".css": "text/css; charset=utf-8",
  ".csv": "text/csv; charset=utf-8",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".json": "application/json",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".txt": "text/plain; charset=utf-8",
  ".wasm": "application/wasm",
  ".webmanifest": "application/manifest+json",
  ".woff2": "font/woff2",
};

/**
 * Sent in place of the site's service worker, which would outlive this server and answer for the next program on its
 * port. This one answers no request. It replaces any such worker, clears its copy of the site, and unregisters.
 * Then it has the pages that came from that copy reload: any sooner, and they would register it again.
 */
const RETIRING_WORKER = `
addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil((async () => {
  for (const name of await caches.keys()) {
    if (name.startsWith("genbayes " + registration.scope + " ")) await caches.delete(name);
  }
  const pages = await clients.matchAll();
  await registration.unregister();
  for (const page of pages) page.postMessage({ build: null });
})()));
`;

export interface ServeOptions {
  /** 0, the default, takes any free port. */
  port?: number;
  /** Lets browsers keep the site for use offline, as a static host does. */
  offline?: boolean;
  /** Sent with every file, in place of the usual ones of the same names. */
  headers?: (path: string) => Record<string, string>;
}

export interface Server {
  /** Ends in a slash. */
  url: string;
  /** Something that the user should know about this address. */
  note?: string;
  close(): Promise<void>;
}

/** Serves a folder's files to this machine only. */
export async function serve(folder: string, { port = 0, offline, headers }: ServeOptions = {}): Promise<Server> {
  const top = resolve(folder) + sep;

  async function answer(request: IncomingMessage, response: ServerResponse) {
    const { pathname, search } = new URL(`http://localhost${request.url}`);
    const path = join(top, decodeURIComponent(pathname), pathname.endsWith("/") ? "index.html" : "");
    if (!path.startsWith(top)) throw new Error("outside the folder");
    if ((await stat(path)).isDirectory()) {
      response.writeHead(301, { location: `./${pathname.split("/").at(-1)}/${search}` }).end();
      return;
    }
    const retires = !offline && pathname === "/service-worker.js";
    const body = retires ? Buffer.from(RETIRING_WORKER) : await readFile(path);
    response.writeHead(200, {
      "content-type": TYPES[extname(path)] ?? "application/octet-stream",
      "content-length": body.length,
      "cache-control": "no-cache",
      "access-control-allow-origin": "*",
      ...headers?.(pathname),
    });
    response.end(body);
  }

  const server = createServer((request, response) => {
    answer(request, response).catch(() => response.writeHead(404, { "content-type": "text/plain" }).end("Not found"));
  });
  await new Promise<void>((listening, failed) => server.once("error", failed).listen(port, "127.0.0.1", listening));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    close() {
      server.closeAllConnections();
      return new Promise((closed) => server.close(() => closed()));
    },
  };
}

/** How many ports are tried, from the usual one up. */
const PORTS_TRIED = 20;

/**
 * Serves on the first free port from the usual one up. Browsers keep saved work by port, so a fixed order brings a
 * reader back to the same work, and the note says why the usual port's is out of sight.
 */
export async function serveNear(folder: string, usual: number): Promise<Server> {
  for (let port = usual; port < usual + PORTS_TRIED; port++) {
    const server = await serve(folder, { port }).catch((error) => {
      if (error.code !== "EADDRINUSE") throw error;
    });
    if (!server) continue;
    if (port === usual) return server;
    const note =
      `Port ${usual} is in use, so this is on ${port}. Browsers keep saved work by port: what you saved on ${usual} ` +
      `isn't lost, but shows only there. To see what you save now again, use --port ${port}.`;
    return { ...server, note };
  }
  throw new Error(`Ports ${usual} to ${usual + PORTS_TRIED - 1} are in use. Choose another with --port.`);
}
