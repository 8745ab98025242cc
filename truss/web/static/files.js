// Opening files and links, and downloading.

import * as api from "./api.js";
import { byId, html, refill } from "./dom.js";
import { hasLink, linkedProblem, linkTo } from "./link.js";
import { run } from "./run.js";
import { load, work } from "./store.js";

const FILE_NAMES = { toml: "problem.toml", json: "design.json", drawing: "drawing.pdf" };
const downloads = [...document.querySelectorAll("[data-kind]")];

// Run something that deals with a file, and show any refusal beside the file controls.
export async function withFile(action) {
  byId("file-error").textContent = byId("file-note").textContent = "";
  try {
    await action();
  } catch (error) {
    byId("file-error").textContent = error.message;
  }
}

async function download(kind) {
  const { content, cautions = [] } =
    kind === "toml"
      ? { content: await api.problemFile(work.problem) }
      : await api.exported(run.design.id, kind, work.problem.title);
  byId("file-note").textContent = cautions.map((text) => `Caution: ${text}.`).join(" ");
  const link = html("a", { href: URL.createObjectURL(content), download: FILE_NAMES[kind] ?? `truss.${kind}` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

async function openFiles(files) {
  // A catalogue goes into the present problem, which is then no longer the example.
  const present = work.example ? { ...work.problem, title: "" } : work.problem;
  const { problem, notes } = await api.upload(files, present, byId("holds").value);
  load(problem, { notes });
}

async function copyLink() {
  const link = await linkTo(work.problem);
  const copied = await navigator.clipboard.writeText(link).then(
    () => true,
    () => false,
  );
  refill(
    byId("file-note"),
    html("a", { href: link }, "This link"),
    `${copied ? " is copied. It" : ""} opens the problem wherever truss serve runs on this port.`,
  );
}

export const openLink = () => hasLink() && withFile(async () => load(await linkedProblem()));

export function drawDownloads() {
  for (const button of downloads) button.disabled = button.dataset.kind !== "toml" && run.state !== "done";
}

byId("open").addEventListener("click", () => byId("file").click());
byId("file").addEventListener("change", async ({ target: input }) => {
  if (input.files.length) await withFile(() => openFiles([...input.files]));
  input.value = "";
});
byId("link").addEventListener("click", () => withFile(copyLink));
addEventListener("hashchange", openLink);
for (const button of downloads) {
  button.addEventListener("click", () => {
    byId("downloads").open = false;
    withFile(() => download(button.dataset.kind));
  });
}
addEventListener("click", (event) => byId("downloads").contains(event.target) || (byId("downloads").open = false));
