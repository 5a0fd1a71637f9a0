// The engine's messages name the keys of a job. In the workbench there are controls for them.
import { type Choice, learningRates, losses, samplers } from "../words.js";

const controls: Record<string, string> = {
  "data.cluster": "“Grouped by”",
  "data.columns": "the chosen columns",
  "data.decimal": "“Decimal mark”",
  "data.delimiter": "“Separator”",
  "data.encoding": "“Encoding”",
  "data.frequency": "“Frequency column”",
  "data.header": "“Header row”",
  "data.intercept": "“Add an intercept”",
  "data.missing": "“Rows with gaps”",
  "data.missingCodes": "“Codes for missing”",
  "data.time": "“In order of”",
  "data.transform": "the transform",
  "loss.kind": "“Loss”",
  "model.family": "“Kind of response”",
  "sampler.chains": "“Chains”",
  "sampler.draws": "“Draws a chain”",
  "sampler.kind": "“Sampler”",
  "sampler.warmup": "“Warm-up”",
  ...optionControls("loss", losses),
  ...optionControls("learningRate", learningRates),
  ...optionControls("sampler", samplers),
  "sampler.targetAccept": "the NUTS sampler's “Target acceptance”",
};

function optionControls(section: string, choices: Record<string, Choice>): Record<string, string> {
  const options = Object.values(choices).flatMap((choice) => choice.options.filter((option) => option.title));
  return Object.fromEntries(options.map(({ key, title }) => [`${section}.${key}`, `“${title}”`]));
}

export function inFormWords(message: string): string {
  return (
    message
      .replace(
        /Say which to use in the job's data.*|To choose the columns yourself, set data\.columns\./s,
        "Choose the columns under Data.",
      )
      .replace(/(?:Write|List) them from lowest to highest in .*/s, "Put them in order, from lowest to highest.")
      .replace('data.missing to "impute"', "data.missing to Keep them")
      .replace('data.missing to "omit"', "data.missing to Leave them out")
      .replace(/\{"formula": (".*"), "family": "([a-z-]+)"\} as the model/, "$1, with the family $2")
      .replace(/^model\.formula/, "The formula")
      .replace(/^data\.columns/, "The job")
      .replace("data.header to true", "data.header to Yes")
      .replace("data.header to false", "data.header to No")
      // A column's name is quoted, and may look like a key.
      .replace(/(^| )(\w+\.\w+)/g, (_, before, key) => before + (controls[key] ?? key))
  );
}

/** A problem or a warning, in the form's words. */
export function forTheForm<T extends { message: string } | undefined>(said: T): T {
  return said && { ...said, message: inFormWords(said.message) };
}
