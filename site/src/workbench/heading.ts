import type { Result } from "../api.js";
import { doorOf } from "../doors/doors.js";
import { duration, plural } from "../format.js";
import { modelSpec } from "../jobs.js";
import { families, losses, nameOf, rateInWords, samplers } from "../words.js";

/** What a result is, in the words of the door that it came through. Only a written model's names its method. */
export function headingOf(result: Result): { title: string; about: string[] } {
  const { job, data, summary, setAside } = result;
  const { formula = "", family } = modelSpec(job);
  const rows = [
    plural(data.observations, "observation"),
    job.data.cluster && `grouped by ${job.data.cluster}`,
    job.data.time && `in order of ${job.data.time}`,
  ];
  const heading = (title: string, ...about: (string | undefined)[]) => ({
    title,
    about: [...about, duration(result.seconds).replace(" ", "\u00a0")].flatMap((part) => part || []),
  });
  switch (doorOf(job)) {
    case "response":
      return heading(formula, family && families[family].title, setAside && "resists outliers", ...rows);
    case "network": {
      const group = job.data.columns?.group?.[0];
      return heading(
        `Network of ${plural(data.variables.x?.length ?? 0, "item")}${group ? `, by ${group}` : ""}`,
        ...rows,
      );
    }
    case "model":
      return heading(
        `${nameOf(losses, job.loss?.kind)} posterior`,
        plural(summary.filter((row) => !row.derived).length, "parameter"),
        ...rows,
        rateInWords(result),
        nameOf(samplers, result.sampler.kind),
      );
  }
}
