// @ts-check
// Better Auth with its JWT plugin. Usage: node server.js PORT DATABASE_URL
import { randomBytes } from "node:crypto";
import { createServer } from "node:http";
import { betterAuth } from "better-auth";
import { getMigrations } from "better-auth/db/migration";
import { toNodeHandler } from "better-auth/node";
import { jwt } from "better-auth/plugins";
import { createPool } from "mysql2/promise";

const [port, uri] = process.argv.slice(2);

/** @type {import("better-auth").BetterAuthOptions} */
const options = {
  baseURL: `http://127.0.0.1:${port}`,
  secret: randomBytes(32).toString("hex"),
  database: createPool({ uri, connectionLimit: 32, timezone: "Z" }),
  emailAndPassword: { enabled: true },
  // Otherwise every session check would sign a token too.
  plugins: [jwt({ disableSettingJwtHeader: true })],
  rateLimit: { enabled: false },
  telemetry: { enabled: false },
};

await (await getMigrations(options)).runMigrations();
createServer(toNodeHandler(betterAuth(options))).listen(Number(port), "127.0.0.1");
