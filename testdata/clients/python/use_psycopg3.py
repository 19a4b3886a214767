import threading

import psycopg
from psycopg.types import TypeInfo
from psycopg.types.json import Json, Jsonb

from common import SAMPLES, URL, expect, expect_failure, round_trip, sample_rows, use_ledger

wrappers = {"json": Json, "jsonb": Jsonb}
connection = psycopg.connect(URL, autocommit=True, prepare_threshold=1)
for table, binary, mark in ("psycopg3_text", False, "%t"), ("psycopg3_binary", True, "%b"):
    round_trip(connection.cursor(binary=binary), table, lambda name, value: wrappers.get(name, lambda v: v)(value), mark)
expect(TypeInfo.fetch(connection, "uuid").array_oid, 2951)

cursor = connection.cursor()
with cursor.copy("COPY psycopg3_binary TO STDOUT (FORMAT binary)") as source:
    saved = b"".join(source)
with connection.transaction():
    cursor.execute("DELETE FROM psycopg3_text")
    with cursor.copy("COPY psycopg3_text FROM STDIN (FORMAT binary)") as target:
        target.write(saved)
    with connection.transaction(force_rollback=True):
        cursor.execute("DELETE FROM psycopg3_text")
    with connection.cursor("on_server") as streamed:
        streamed.execute("SELECT * FROM psycopg3_text WHERE id > %s ORDER BY id", [0])
        streamed.scroll(1)
        expect(streamed.fetchall(), sample_rows()[1:])
with cursor.copy("COPY (SELECT * FROM psycopg3_text ORDER BY id) TO STDOUT") as source:
    source.set_types(["int4", *(name.split("(")[0].replace("char", "bpchar", name.startswith("char")) for name in SAMPLES)])
    expect(list(source.rows()), sample_rows())


def insert_in_pipeline():
    with connection.pipeline():
        for key in 3, 1, 4:
            cursor.execute("INSERT INTO psycopg3_text (id) VALUES (%s)", [key])


expect_failure(psycopg.errors.UniqueViolation, insert_in_pipeline)
expect(cursor.execute("SELECT count(*) FROM psycopg3_text").fetchone(), (2,))


def cancel_until(done):
    while not done.wait(0.05):
        sleeper.cancel()


sleeper, done = psycopg.connect(URL, autocommit=True), threading.Event()
threading.Thread(target=cancel_until, args=[done], daemon=True).start()
expect_failure(psycopg.errors.QueryCanceled, lambda: sleeper.execute("SELECT pg_sleep(600)"))
done.set()

use_ledger(cursor, "psycopg3_accounts")
