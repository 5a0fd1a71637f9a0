// Writes the same initial memory in fewer segments.
import { leb, list, Op, Reader, sized } from "./binary.js";

/** Go leaves out every run of zeros, and its tens of thousands of segments cost more than the zeros do. */
export const joinDataSegments = (section: Buffer): Buffer => writeMemory(readMemory(section));

function readMemory(section: Buffer): Buffer {
  const reader = new Reader(section);
  const segments = reader.list(() => {
    reader.at += 2; // memory 0, i32.const
    const address = reader.number();
    reader.at += 1; // end
    return { address, bytes: reader.sized() };
  });
  const memory = Buffer.alloc(segments.reduce((end, { address, bytes }) => Math.max(end, address + bytes.length), 0));
  for (const { address, bytes } of segments) memory.set(bytes, address);
  return memory;
}

/** Long runs of zeros are left out all the same, because a browser copies every byte several times as it starts. */
function writeMemory(memory: Buffer): Buffer {
  const [gap, segments] = [Buffer.alloc(1024), [] as Buffer[]];
  for (let start = 0; start < memory.length; start++) {
    if (memory[start] === 0) continue;
    const found = memory.indexOf(gap, start);
    const end = found < 0 ? memory.length : found;
    const header = Buffer.of(0, Op.i32Const, ...leb(start, true), Op.end);
    segments.push(Buffer.concat([header, sized(memory.subarray(start, end))]));
    start = end;
  }
  return list(segments);
}
