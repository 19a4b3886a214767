"""What the Python clients share: a value of every type, and the steps that any DB-API cursor can take."""

import sys
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from uuid import UUID

URL = sys.argv[1]

SAMPLES = {
    "bool": True,
    "int2": -32768,
    "int4": 2147483647,
    "int8": -9223372036854775807,
    "float4": 1.5,
    "float8": 0.1,
    "numeric(20,4)": Decimal("-1234567890123456.7800"),
    "text": "it's \\ \"naïve\"\t日本語\n🙂",
    "varchar(10)": "",
    "char(3)": "abc",
    "bytea": b"\x00\xff\\'",
    "date": date(1969, 7, 20),
    "time": time(23, 59, 59, 999999),
    "timestamp": datetime(2024, 2, 29, 1, 2, 3, 456789),
    "timestamptz": datetime(2024, 2, 29, 1, 2, 3, 456789, timezone(timedelta(hours=5, minutes=30))),
    "interval": timedelta(days=-3, seconds=3661, microseconds=5),
    "uuid": UUID("a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"),
    "json": {"b": [1, None], "a": "é"},
    "jsonb": {"b": [1.5, True], "a": {}},
    "int4[]": [1, None, -3],
    "text[]": ["a,b", "", None, 'q"\\'],
}


def expect(got, want):
    if got != want:
        raise AssertionError(f"got {got!r}, want {want!r}")


def expect_failure(kind, action):
    try:
        action()
    except kind as error:
        return error
    raise AssertionError(f"no {kind.__name__} was raised")


def create_samples(table, samples=SAMPLES):
    columns = ", ".join(f"c{i} {name}" for i, name in enumerate(samples))
    return f"CREATE TABLE {table} (id int PRIMARY KEY, {columns})"


def sample_rows(adapt=lambda name, value: value, samples=SAMPLES):
    """Returns a row of every sample and a row of NULLs."""
    return [(1, *(adapt(name, value) for name, value in samples.items())), (2, *[None] * len(samples))]


def plain(rows):
    return [tuple(bytes(value) if isinstance(value, memoryview) else value for value in row) for row in rows]


def round_trip(cursor, table, adapt, mark="%s", samples=SAMPLES):
    cursor.execute(create_samples(table, samples))
    cursor.executemany(f"INSERT INTO {table} VALUES ({', '.join([mark] * (len(samples) + 1))})", sample_rows(adapt, samples))
    cursor.execute(f"SELECT * FROM {table} ORDER BY id")
    expect(plain(cursor.fetchall()), sample_rows(samples=samples))
    cursor.execute(f"SELECT count(*) FROM information_schema.columns WHERE table_schema = 'public' AND table_name = {mark}", [table])
    expect(cursor.fetchone()[0], len(samples) + 1)


def use_ledger(cursor, table, mark="%s"):
    """Takes the steps that PostgreSQL has no part in. The connection must be in autocommit."""

    def row(sql, *parameters):
        cursor.execute(sql, parameters)
        return tuple(cursor.fetchone())

    cursor.execute(f"CREATE TABLE {table} (id text PRIMARY KEY, balance bigint NOT NULL)")
    cursor.execute(f"INSERT INTO {table} VALUES ('a', 100)")
    block, digest = row("SELECT glassdb.block(), glassdb.digest()")
    cursor.execute(f"UPDATE {table} SET balance = {mark} WHERE id = {mark}", [70, "a"])
    expect(row(f"SELECT balance FROM {table} AS OF BLOCK {mark} WHERE id = {mark}", block, "a"), (100,))
    expect(row(f"SELECT count(*) FROM history.{table} WHERE _block > {mark}", block), (1,))
    print(digest)
    print(row(f"VERIFY FROM DIGEST {mark} SELECT * FROM {table} WHERE id = {mark}", digest, "a")[-1])
