// What every page but the iframe does: keep a copy for use offline, and offer a new version when there is one.
const buildOfPage = document.documentElement.dataset.build;

function offer(reload: () => void) {
  const banner = document.querySelector("#update") as HTMLElement;
  banner.hidden = false;
  (banner.querySelector("button") as HTMLElement).onclick = reload;
}

async function keepOffline() {
  const workers = navigator.serviceWorker;
  // Once another build's worker serves this page, whatever it loads next would be of that build. So it starts again.
  workers.onmessage = ({ data }) => {
    if (data.build !== buildOfPage) location.reload();
    else document.documentElement.dataset.offline = "ready";
  };
  workers.oncontrollerchange = () => workers.controller?.postMessage("build");
  workers.controller?.postMessage("build");

  // The first view comes first: the copy's downloads wait for it.
  if (!workers.controller) await new Promise((wake) => setTimeout(wake, 1500));
  const registration = await workers.register(new URL("../service-worker.js", import.meta.url));
  const look = () => {
    if (registration.waiting && registration.active) offer(() => registration.waiting?.postMessage("activate"));
    registration.installing?.addEventListener("statechange", look, { once: true });
  };
  registration.onupdatefound = look;
  look();
}

// Private windows and plain HTTP have no service workers. The page works there as long as the network does.
keepOffline().catch(() => {});

export {};
