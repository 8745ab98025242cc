// A problem in a link. It rides behind the #, which no browser sends to any server.

import * as api from "./api.js";

const PREFIX = "#problem=";
const MOST_CHARACTERS = 2 * 2 ** 20;

export async function linkTo(problem) {
  const packed = await new Response(
    new Blob([JSON.stringify(problem)]).stream().pipeThrough(new CompressionStream("deflate")),
  ).blob();
  return location.origin + "/" + PREFIX + encodeURIComponent(await api.asBase64(packed));
}

export const hasLink = () => location.hash.startsWith(PREFIX);

// Anyone can make a link, so its size is limited and the server checks it before the page takes it.
export async function linkedProblem() {
  const code = location.hash.slice(PREFIX.length);
  history.replaceState(null, "", "/");
  let tables;
  try {
    const bytes = Uint8Array.from(atob(decodeURIComponent(code)), (letter) => letter.charCodeAt(0));
    const reader = new Blob([bytes])
      .stream()
      .pipeThrough(new DecompressionStream("deflate"))
      .pipeThrough(new TextDecoderStream())
      .getReader();
    let text = "";
    for (let chunk = await reader.read(); !chunk.done && text.length <= MOST_CHARACTERS; chunk = await reader.read())
      text += chunk.value;
    tables = JSON.parse(text);
  } catch {
    throw new Error("This link is cut off, damaged or too large, so its problem cannot be opened.");
  }
  return api.problem(tables);
}
