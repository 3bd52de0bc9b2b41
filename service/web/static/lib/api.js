// Calls the service, and follows the jobs that it makes.
// A call is {operation, body}, or for a log {operation, file, query}.

import { stringify } from "./json.js";
import { apiKey, renewKey } from "./key.js";

const POLL_SECONDS = 0.4;
const POLL_RETRIES = 5;

/** A refusal, as the service's problem document tells it. */
export class Problem extends Error {
  constructor({ title, detail, code, status, errors = [] }) {
    super(detail);
    Object.assign(this, { title, detail, code, status, errors });
  }
}

const cancelled = () =>
  new Problem({ code: "cancelled", title: "Cancelled", detail: "The work was stopped." });

export const serviceUrl = () => new URL(".", location.href).href;

export function callUrl({ operation, query = {} }) {
  const url = new URL(`v1/${operation}`, serviceUrl());
  url.search = new URLSearchParams(query);
  return url.href;
}

const unfinished = new Set();
addEventListener("pagehide", () => {
  for (const job of unfinished) cancel(job).catch(() => {});
});

/** The result of a call, or a Problem. Aborting `signal` cancels the job in the service. */
export async function compute(call, { signal, onProgress }) {
  if (signal.aborted) throw cancelled();
  // The submission is never aborted: its answer holds the id that cancelling needs.
  const { status, answer } = await send(callUrl(call), {
    method: "POST",
    body: call.file ?? stringify(call.body),
    headers: { "Content-Type": call.file ? "application/octet-stream" : "application/json" },
  });
  if (status === 202) return follow(answer, signal, onProgress);
  if (signal.aborted) throw cancelled();
  return answer;
}

async function follow(submitted, signal, onProgress) {
  let job = submitted;
  unfinished.add(submitted.id);
  while (job.status === "queued" || job.status === "running") {
    onProgress?.(job);
    job = await (signal.aborted ? cancel(job.id) : poll(job.id));
  }
  unfinished.delete(submitted.id);
  if (signal.aborted || job.status === "cancelled") throw cancelled();
  if (job.status === "failed") throw new Problem(job.error);
  return job.result;
}

async function cancel(id) {
  try {
    return (await send(`v1/jobs/${id}/cancel`, { method: "POST", keepalive: true })).answer;
  } catch (problem) {
    throw new Problem({ ...problem, title: `Job ${id} could not be cancelled, and may still run` });
  }
}

async function poll(id) {
  for (let attempt = 1; ; attempt++) {
    try {
      return (await send(`v1/jobs/${id}?wait=${POLL_SECONDS}`)).answer;
    } catch (problem) {
      if (problem.status < 500 || attempt > POLL_RETRIES) {
        throw new Problem({ ...problem, title: `Lost track of job ${id}, which may still run` });
      }
      await new Promise((resolve) => setTimeout(resolve, 500 * attempt));
    }
  }
}

async function send(url, options = {}) {
  const key = apiKey();
  const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  let response, answer;
  try {
    response = await fetch(url, { ...options, headers });
    answer = await response.json();
  } catch {
    const detail = response
      ? `Its address answered ${response.status}, with something that is not JSON.`
      : "Check that it is running, and that any file you chose has not changed since.";
    throw new Problem({ code: "unreachable", title: "The service did not answer", detail });
  }
  if (response.status === 401 && (await renewKey(key))) return send(url, options);
  if (response.ok) return { status: response.status, answer };
  throw new Problem({ title: "Refused", detail: `The status was ${response.status}.`, ...answer });
}
