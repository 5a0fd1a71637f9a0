// Serves one whole build from one cache. A new build is fetched beside it, checked against its hashes, and takes over
// only when the reader agrees or every tab has closed, so no page ever runs a mixture.

/** Put in by the build: its name, and each file's path and integrity hash. */
declare const BUILD: string;
declare const FILES: Record<string, string>;

// The DOM's types and a worker's can't be loaded together, so the little that is used is declared here.
interface WorkerEvent extends Event {
  request: Request;
  data: unknown;
  source: { postMessage(message: unknown): void };
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}

const worker = self as unknown as {
  registration: { scope: string };
  clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  addEventListener(type: string, listener: (event: WorkerEvent) => void): void;
};

const { scope } = worker.registration;
// Two copies of the site may share an origin, and neither may clear the other's cache.
const family = `genbayes ${scope} `;
const cacheName = family + BUILD;

async function fetchChecked(path: string): Promise<Response> {
  const response = await fetch(scope + path, { integrity: FILES[path], cache: "no-cache" });
  if (!response.ok) throw new Error(`${path} gave status ${response.status}`);
  // Some hosts redirect page.html to page, and a redirected response may not answer a navigation.
  return response.redirected ? new Response(response.body, response) : response;
}

async function install() {
  const cache = await caches.open(cacheName);
  await Promise.all(Object.keys(FILES).map(async (path) => cache.put(scope + path, await fetchChecked(path))));
}

async function activate() {
  const old = (await caches.keys()).filter((name) => name.startsWith(family) && name !== cacheName);
  await Promise.all(old.map((name) => caches.delete(name)));
  await worker.clients.claim();
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(activate()));

worker.addEventListener("message", (event) => {
  if (event.data === "activate") worker.skipWaiting();
  else event.source.postMessage({ build: BUILD });
});

worker.addEventListener("fetch", (event) => {
  const [address] = event.request.url.split(/[?#]/);
  if (event.request.method !== "GET" || !address.startsWith(scope)) return;
  const name = address.slice(scope.length);
  const path = [name, `${name}index.html`, `${name}.html`].find((candidate) => Object.hasOwn(FILES, candidate));
  if (path)
    event.respondWith(
      caches
        .match(scope + path, { cacheName, ignoreVary: true })
        .then((kept) => kept ?? fetchChecked(path).catch(() => fetch(event.request))),
    );
});

export {};
