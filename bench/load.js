import { connect } from "node:net";

export const CONNECTIONS = 16;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The length of the whole answer at the start of `text`, or 0 if it has not all come. */
function answerLength(text) {
  const head = text.indexOf("\r\n\r\n") + 4;
  if (head === 3) return 0;
  const declared = /content-length: (\d+)/i.exec(text.slice(0, head));
  if (declared) return text.length >= head + Number(declared[1]) ? text.length : 0;
  return text.endsWith("0\r\n\r\n") ? text.length : 0;
}

/**
 * Keeps 16 requests in flight until `until` settles. Bare sockets, because an HTTP client library would take
 * more of two shared cores than the gate does. Every answer must be a 200 that holds `target.proof`.
 */
export async function load(target, until) {
  const { port, path, headers, proof } = target;
  const requests = headers.map((header) => Buffer.from(`GET ${path} HTTP/1.1\r\nHost: localhost\r\n${header}\r\n\r\n`));
  const latencies = [];
  const startedAt = performance.now();
  // Each round goes on where the last one stopped, so that every session takes its turn.
  target.sent ??= 0;
  let isOver = false;
  void until.finally(() => (isOver = true));

  const connection = () =>
    new Promise((resolve, reject) => {
      const socket = connect({ port, host: "127.0.0.1", noDelay: true }).setEncoding("latin1");
      let [received, sentAt] = ["", 0];
      function send() {
        [received, sentAt] = ["", performance.now()];
        socket.write(requests[target.sent++ % requests.length]);
      }
      socket.on("connect", send).on("error", reject).on("close", resolve);
      socket.on("data", (chunk) => {
        received += chunk;
        if (!answerLength(received)) return;
        if (!received.startsWith("HTTP/1.1 200") || !received.includes(proof))
          return socket.destroy(new Error(received));
        latencies.push(performance.now() - sentAt);
        if (isOver) socket.end();
        else send();
      });
    });
  await Promise.all(Array.from({ length: CONNECTIONS }, connection));
  const sorted = Float64Array.from(latencies).sort();
  return {
    rate: (1000 * sorted.length) / (performance.now() - startedAt),
    p99: sorted[Math.floor(sorted.length * 0.99)],
  };
}

/** Warms each contender, then takes turns for five rounds. Returns each one's medians. */
export async function alternate(...contenders) {
  const results = contenders.map(() => []);
  for (let round = 0; round <= 5; round++) {
    for (const [index, measure] of contenders.entries()) {
      const result = await measure(round === 0 ? 8000 : 3000);
      if (round > 0) results[index].push(result);
    }
  }
  return results.map((runs) =>
    Object.fromEntries(Object.keys(runs[0]).map((key) => [key, median(runs.map((run) => run[key]))])),
  );
}

export const figure = (value) =>
  value >= 100 ? Math.round(value).toLocaleString("en-US") : value.toFixed(value >= 10 ? 1 : 2);

export function report(work, figures, ratio, target, isMet) {
  console.log(`| ${work} | ${figures} | ${ratio} | ${target} | ${isMet ? "met" : "MISSED"} |`);
}
