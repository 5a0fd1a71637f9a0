import type { ModelJob } from "./api.js";
import { asJob, jobJson, siteRoot, toBase64 } from "./jobs.js";

// A link's fragment is `#job=<version>.<payload>`. In version 1 the payload is the job's JSON, gzipped, in base64url.
const prefix = "#job=";
const version = "1";

/** Browsers refuse addresses of 1 to 2 million characters. */
const longestLink = 1_000_000;
const largestUnpacked = 32 * 2 ** 20;

export function isJobFragment(fragment: string): boolean {
  return fragment.startsWith(prefix);
}

/** A link that opens the job in the workbench, or in another page of the site. */
export async function jobLink(job: ModelJob, page = ""): Promise<string> {
  const tooLarge = new Error("These data are too large for a link. Download the job and send the file instead.");
  const json = new Blob([jobJson(job)]);
  if (json.size > largestUnpacked) throw tooLarge;
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("gzip"))).arrayBuffer();
  const payload = toBase64(new Uint8Array(packed)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  if (payload.length > longestLink) throw tooLarge;
  return `${new URL(page, siteRoot)}${prefix}${version}.${payload}`;
}

export async function jobFromFragment(fragment: string): Promise<ModelJob> {
  const [found = "", payload = ""] = fragment.slice(prefix.length).split(".");
  if (found !== version && /^\d{1,3}$/.test(found)) {
    throw new Error(
      `This link has format ${found}, and this copy of genbayes reads format ${version}. Open it in a newer copy.`,
    );
  }
  let value: unknown;
  try {
    value = JSON.parse(await unpack(payload));
  } catch (error) {
    if (error instanceof RangeError) throw error;
    throw new Error("This link is damaged. It may have been cut short when it was copied.");
  }
  return asJob(value);
}

async function unpack(payload: string): Promise<string> {
  const packed = Uint8Array.from(atob(payload.replaceAll("-", "+").replaceAll("_", "/")), (letter) =>
    letter.charCodeAt(0),
  );
  // Small slices keep the decompressor from running far past the limit before we can count its output.
  let sent = 0;
  const slices = new ReadableStream<BufferSource>({
    pull(controller) {
      if (sent >= packed.length) return controller.close();
      controller.enqueue(packed.subarray(sent, sent + 4096));
      sent += 4096;
    },
  });
  const reader = slices.pipeThrough(new DecompressionStream("gzip")).getReader();
  const parts: BlobPart[] = [];
  let size = 0;
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    size += part.value.length;
    if (size > largestUnpacked) {
      await reader.cancel();
      throw new RangeError(`This link unpacks to more than the limit of ${largestUnpacked / 2 ** 20} MB.`);
    }
    parts.push(part.value);
  }
  return new Blob(parts).text();
}
