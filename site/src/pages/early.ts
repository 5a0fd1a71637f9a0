// Starts the engine while the workbench's far larger script is still being fetched and compiled.
import { sharedEngine } from "../engine.js";

// The workbench asks again, and shows any failure.
sharedEngine().catch(() => {});
