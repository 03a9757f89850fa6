import { cpus } from "node:os";
import { largeDepartment } from "./large-department.js";
import { besidePeer, memory, ranges, sessions, signIns } from "./requests.js";
import { stopServers, strike } from "./stage.js";

const PARTS = { peer: besidePeer, ranges, sessions, "sign-in": signIns, large: largeDepartment, memory };
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);

try {
  if (wanted.some((name) => !PARTS[name])) throw new Error(`The parts are: ${Object.keys(PARTS).join(", ")}.`);
  console.log(`Node ${process.version}, ${cpus().length} cores (${cpus()[0].model})\n`);
  console.log("| Work | Figures | Ratio | Target | |\n|---|---|---|---|---|");
  for (const name of wanted) {
    await PARTS[name]();
    await stopServers();
  }
} finally {
  await strike();
}
