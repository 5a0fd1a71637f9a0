import { parentPort } from "node:worker_threads";
import { startWorker } from "./main.js";

parentPort?.on(
  "message",
  startWorker((message, transfer) => parentPort?.postMessage(message, transfer)),
);
