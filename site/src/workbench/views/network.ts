import { onDemand } from "../on-demand.js";
import type { View } from "./view.js";

const withPicture = onDemand(() => import("./network-picture.js"));

export const networkView: View = {
  name: "Network",
  suits: (result) => result.networks.length > 0,
  render: (screen) => withPicture(screen.store.changed, ({ showNetwork }) => showNetwork(screen)),
};
