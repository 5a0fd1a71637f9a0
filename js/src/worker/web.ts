import { startWorker } from "./main.js";

const handle = startWorker((message, transfer) => postMessage(message, { transfer }));
addEventListener("message", (event) => handle(event.data));
