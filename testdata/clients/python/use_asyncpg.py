import asyncio
import io
import json

import asyncpg

from common import SAMPLES, URL, create_samples, expect, sample_rows

# asyncpg leaves JSON as text. PostgreSQL prints jsonb with its keys in order.
ROWS = sample_rows(lambda name, value: json.dumps(value, sort_keys=True) if name.startswith("json") else value)


async def round_trip(connection):
    await connection.execute(create_samples("asyncpg_types"))
    marks = ", ".join(f"${i + 1}" for i in range(len(SAMPLES) + 1))
    await connection.executemany(f"INSERT INTO asyncpg_types VALUES ({marks})", ROWS)
    expect([tuple(row) for row in await connection.fetch("SELECT * FROM asyncpg_types ORDER BY id")], ROWS)

    async with connection.transaction(isolation="serializable"):
        await connection.execute("DELETE FROM asyncpg_types WHERE id = ANY($1)", [1, 2])
        expect(await connection.copy_records_to_table("asyncpg_types", records=ROWS), "COPY 2")
        expect([tuple(row) async for row in connection.cursor("SELECT * FROM asyncpg_types ORDER BY id", prefetch=1)], ROWS)
    saved = io.BytesIO()
    await connection.copy_from_query("SELECT id, c1 FROM asyncpg_types WHERE id = $1", 1, output=saved, format="csv")
    expect(saved.getvalue(), b"1,-32768\n")
    expect(await connection.fetchval("SELECT schemaname FROM pg_tables WHERE tablename = $1", "asyncpg_types"), "public")


async def use_ledger(connection):
    await connection.execute("CREATE TABLE asyncpg_accounts (id text PRIMARY KEY, balance bigint NOT NULL)")
    await connection.execute("INSERT INTO asyncpg_accounts VALUES ($1, $2)", "a", 100)
    block, digest, time = await connection.fetchrow("SELECT glassdb.block(), glassdb.digest(), max(_time) FROM history.asyncpg_accounts")
    await connection.execute("UPDATE asyncpg_accounts SET balance = $1", 70)
    expect(await connection.fetchval("SELECT balance FROM asyncpg_accounts AS OF BLOCK $1", block), 100)
    expect(await connection.fetchval("SELECT balance FROM asyncpg_accounts AS OF TIMESTAMP $1", time), 100)
    proven = await connection.fetchrow("VERIFY FROM DIGEST $1 SELECT * FROM asyncpg_accounts WHERE id = $2", digest, "a")
    print(digest, proven["_proof"], sep="\n")


async def main():
    async with asyncpg.create_pool(URL, min_size=1, max_size=1) as pool:
        for step in round_trip, use_ledger:  # the pool resets the connection in between
            async with pool.acquire() as connection:
                await step(connection)


asyncio.run(main())
