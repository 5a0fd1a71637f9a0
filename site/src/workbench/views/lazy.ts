// The views of a regression, which load when one is first shown.
import type { Result } from "../../api.js";
import { doorOf } from "../../doors/doors.js";
import { onDemand } from "../on-demand.js";
import type { View } from "./view.js";

const isRegression = ({ job }: Result) => doorOf(job) === "response";
const withFit = onDemand(() => import("./regression.js"));
const withPredict = onDemand(() => import("./predict.js"));

export const fitView: View = {
  name: "Fit",
  suits: isRegression,
  render: (screen) => withFit(screen.store.changed, ({ showFit }) => showFit(screen)),
};

export const predictView: View = {
  name: "New rows",
  suits: isRegression,
  render: (screen) => withPredict(screen.store.changed, ({ showPredictions }) => showPredictions(screen)),
};
