// The console's own routes. Addresses are relative, so the page also works behind a proxy.

const PATIENCE_MS = 15000;

export async function get(route, query = {}, patienceMs = PATIENCE_MS) {
  const signal = AbortSignal.timeout(patienceMs);
  const response = await fetch(`api/${route}?${new URLSearchParams(query)}`, { signal });
  return response.json();
}

export async function post(route, body, token) {
  const response = await fetch(`api/${route}`, {
    method: "POST",
    headers: { Authorization: `Bearer ${token}`, "Content-Type": "application/json" },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
  return response.json();
}

/** Run a job for ever, with a rest between runs, so that slow answers cannot pile up. */
export async function repeat(job, restMs) {
  for (;;) {
    await job().catch(console.warn);
    await new Promise((wake) => setTimeout(wake, restMs()));
  }
}
