export function download(name: string, content: Blob | string, type = "text/plain"): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(content instanceof Blob ? content : new Blob([content], { type }));
  link.download = name;
  link.click();
  // The browser reads the blob after click() returns, and gives no sign when it has.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
