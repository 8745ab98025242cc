// The calls to the local server. A refusal is thrown as an Error with the server's message.

async function call(path, body, signal) {
  const options = body === undefined ? {} : { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) };
  const response = await fetch(`api/${path}`, { ...options, signal }).catch((error) => {
    throw signal?.aborted ? error : new Error("The server does not answer. Is truss serve still running?");
  });
  if (!response.ok) throw new Error((await response.json().catch(() => ({}))).message ?? response.statusText);
  return response;
}

export const examples = async () => (await call("examples")).json();
export const open = async (file) => (await call("open", file)).json();
export const problemFile = async (problem) => (await call("problem-file", problem)).blob();
export const exported = async (id, kind) => (await call(`designs/${id}/${kind}`)).blob();
export const challenge = async (id, drawn) => (await call(`designs/${id}/challenge`, drawn)).json();

export async function* solve(request, signal) {
  const reader = (await call("solve", request, signal)).body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop();
    for (const line of lines) yield JSON.parse(line);
  }
}
