// A peer takes one JSON request a line on standard input, and answers each with a line that begins with @.
import { createInterface } from "node:readline";

/** @param {Record<string, (args: any) => unknown>} handlers */
export async function answer(handlers) {
  for await (const line of createInterface({ input: process.stdin })) {
    const { name, args } = JSON.parse(line);
    try {
      console.log(`@${JSON.stringify({ result: (await handlers[name](args)) ?? null })}`);
    } catch (error) {
      console.log(`@${JSON.stringify({ error: error instanceof Error ? error.stack : String(error) })}`);
    }
  }
  process.exit(0);
}
