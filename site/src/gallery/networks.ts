import { bfiItems, credits, publicText } from "../examples/data.js";
import type { Entry } from "./entry.js";

const personality: Entry = {
  title: "The network of a personality questionnaire",
  text: "People rated themselves from 1 to 6 on 25 statements, five each for agreeableness (A), conscientiousness (C), extraversion (E), neuroticism (N) and openness (O). An edge joins two items that go together given all the others. The model isn't told of the traits, yet the strongest edges lie within them. Orange edges mostly reach items that are worded in reverse. Drag the nodes, and save the picture.",
  credit: credits.bfi,
  async play(stage) {
    const data = { text: await publicText("bfi"), columns: { x: bfiItems() } };
    const [runs, { usualPictures }] = await Promise.all([
      stage.fit({ Posterior: { model: "ordinal-network", data } }),
      import("../network/figures.js"),
    ]);
    return { runs, figures: usualPictures(runs[0].result) };
  },
};

export const networks = { personality };
