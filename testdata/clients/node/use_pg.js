import assert from "node:assert/strict";
import pg from "pg";

// Each sample is what is sent and, if that differs, what comes back.
const samples = {
  bool: [true],
  int2: [-32768],
  int4: [2147483647],
  int8: ["-9223372036854775807"],
  float4: [1.5],
  float8: [0.1],
  "numeric(20,4)": ["-1234567890123456.78", "-1234567890123456.7800"],
  text: ["it's \\ \"naïve\"\t日本語\n🙂"],
  "varchar(10)": [""],
  "char(3)": ["a", "a  "],
  bytea: [Buffer.from([0, 255, 92, 39])],
  date: [new Date(1969, 6, 20)],
  time: ["23:59:59.999999"],
  timestamp: [new Date(2024, 1, 29, 1, 2, 3, 456)],
  timestamptz: [new Date("2024-02-29T01:02:03.456+05:30")],
  interval: ["P1Y2DT3S", pg.types.getTypeParser(pg.types.builtins.INTERVAL)("1 year 2 days 00:00:03")],
  uuid: ["a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"],
  json: [{ b: [1, null], a: "é" }],
  jsonb: [{ b: [1.5, true], a: {} }],
  "int4[]": [[1, null, -3]],
  "text[]": [["a,b", "", null, 'q"\\']],
};

const pool = new pg.Pool({ connectionString: process.argv[2] });
const rows = async (text, ...values) => (await pool.query({ text, values, rowMode: "array" })).rows;
const types = Object.keys(samples);

await pool.query(`CREATE TABLE node_types (id serial PRIMARY KEY, ${types.map((type, i) => `c${i} ${type}`)})`);
const insert = { name: "insert", text: `INSERT INTO node_types VALUES (DEFAULT, ${types.map((_, i) => `$${i + 1}`)})` };
await pool.query({ ...insert, values: Object.values(samples).map((sample) => sample[0]) });
await pool.query({ ...insert, values: types.map(() => null) });
assert.deepEqual(await rows("SELECT * FROM node_types ORDER BY id"), [
  [1, ...Object.values(samples).map((sample) => sample.at(-1))],
  [2, ...types.map(() => null)],
]);
assert.deepEqual(await rows("SELECT id FROM node_types WHERE id = ANY($1) LIMIT $2", [2, 3], 5), [[2]]);
await assert.rejects(rows("INSERT INTO node_types (id) VALUES ($1)", 1), { code: "23505", constraint: "node_types_pkey" });
assert.deepEqual(await rows("SELECT table_type FROM information_schema.tables WHERE table_schema = $1 AND table_name = $2", "public", "node_types"), [["BASE TABLE"]]);

await pool.query("CREATE TABLE node_accounts (id text PRIMARY KEY, balance bigint NOT NULL); INSERT INTO node_accounts VALUES ('a', 100)");
const [[block, digest]] = await rows("SELECT glassdb.block(), glassdb.digest()");
await rows("UPDATE node_accounts SET balance = $1", 70);
assert.deepEqual(await rows("SELECT balance FROM node_accounts AS OF BLOCK $1", block), [["100"]]);
const [proven] = await rows("VERIFY FROM DIGEST $1 SELECT * FROM node_accounts WHERE id = $2", digest, "a");
console.log(`${digest}\n${proven.at(-1)}`);
await pool.end();
