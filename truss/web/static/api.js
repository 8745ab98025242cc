// The calls to the local server. A refusal is thrown as an Error with the server's message.

async function call(path, body, signal) {
  const options = body === undefined ? {} : { method: "POST", body: JSON.stringify(body) };
  const response = await fetch(`api/${path}`, { ...options, signal }).catch((error) => {
    throw signal?.aborted ? error : new Error("The server does not answer. Is truss serve still running?");
  });
  if (!response.ok) throw new Error((await response.json().catch(() => ({}))).message ?? response.statusText);
  return response;
}

export const examples = async () => (await call("examples")).json();
export const materials = async () => (await call("materials")).json();
export const finish = (run) => call(`runs/${run}/finish`, {});
export const problem = async (tables) => (await call("problem", tables)).json();
export const usualRules = async (problem) => (await call("usual-rules", problem)).json();
export const problemFile = async (problem) => (await call("problem-file", problem)).blob();
export const challenge = async (id, drawn) => (await call(`designs/${id}/challenge`, drawn)).json();

export async function exported(id, kind, title = "") {
  const query = new URLSearchParams({ title, ...(kind === "drawing" && { show_as: "as:drawing" }) });
  const response = await call(`designs/${id}/${kind === "drawing" ? "pdf" : kind}?${query}`);
  return { content: await response.blob(), cautions: JSON.parse(response.headers.get("Truss-Cautions")) };
}

export const asBase64 = (blob) =>
  new Promise((onload, onerror) => {
    const reader = Object.assign(new FileReader(), {
      onload: () => onload(reader.result.split(",")[1] ?? ""),
      onerror,
    });
    reader.readAsDataURL(blob);
  });

export async function upload(chosen, present, holds) {
  const files = await Promise.all(chosen.map(async (file) => ({ name: file.name, content: await asBase64(file) })));
  return (await call("upload", { files, present, holds })).json();
}

// Yield the events of a run as they arrive.
export async function* solve(request, signal) {
  const reader = (await call("solve", request, signal)).body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop();
    for (const line of lines) yield JSON.parse(line);
  }
}
