// The way to the server, and whether it answers.

export class Refusal extends Error {}

// The server may or may not have done what was asked.
export class NoAnswer extends Refusal {
  constructor() {
    super("The workbench does not answer. Start it again with 'heatpact serve', and keep this tab open: it goes on by itself.");
  }
}

// For a part of a page whose forms can be used without it.
export function leaveOutIfSilent(error) {
  if (!(error instanceof NoAnswer)) throw error;
}

const KNOCK_EVERY = 400; // milliseconds
// It has the events "down" and "back".
export const server = Object.assign(new EventTarget(), { isDown: false });

export const urlOf = (route, query) => `/api/${route}?${new URLSearchParams(query)}`;

// With a body, it is a POST.
export async function request(route, query, body) {
  const isFile = body instanceof File;
  const headers = { "X-Heatpact": "1", "Content-Type": isFile ? "application/octet-stream" : "application/json" };
  const options = body === undefined ? {} : { method: "POST", headers, body: isFile ? body : JSON.stringify(body) };
  let response, text;
  try {
    response = await fetch(urlOf(route, query), options);
    text = await response.text();
  } catch {
    awaitReturn();
    throw new NoAnswer();
  }
  if (!response.headers.get("Content-Type")?.includes("json")) throw new Refusal(`The workbench has refused this: ${response.statusText}.`);
  const answer = JSON.parse(text);
  if (answer.error) throw Object.assign(new Refusal(answer.error), { answer });
  return answer;
}

const answers = () => fetch("/", { method: "HEAD" }).then((response) => response.ok, () => false);

// Asks for nothing, so its failure leaves no doubt about what the server has done.
export async function knock() {
  if (await answers()) return;
  awaitReturn();
  throw new NoAnswer();
}

async function awaitReturn() {
  if (server.isDown) return;
  server.isDown = true;
  server.dispatchEvent(new Event("down"));
  while (server.isDown) {
    await new Promise((resolve) => setTimeout(resolve, KNOCK_EVERY));
    server.isDown = !(await answers());
  }
  server.dispatchEvent(new Event("back"));
}
